"""What the adapters for Pipecat and LiveKit Agents share."""
