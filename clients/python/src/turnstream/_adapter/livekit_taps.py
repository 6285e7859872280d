"""Links in a LiveKit session's output chains, which tell Turnstream what the agent says."""

import re

from livekit import rtc
from livekit.agents.voice.io import AudioOutput, AudioOutputCapabilities, TextOutput

from .bridge import Bridge

SENTENCES = re.compile(r".*(?:[.!?]\s|[\n\u0964\u3002\uff01\uff1f])", re.DOTALL)


class AudioTap(AudioOutput):
    def __init__(self, bridge: Bridge, output: AudioOutput) -> None:
        super().__init__(
            label="Turnstream",
            capabilities=AudioOutputCapabilities(pause=True),
            next_in_chain=output,
            sample_rate=output.sample_rate,
        )
        self._bridge = bridge
        self._output = self.next_in_chain or output
        self.on("playback_finished", lambda _: bridge.tracks.clear_agent())

    async def capture_frame(self, frame: rtc.AudioFrame) -> None:
        await super().capture_frame(frame)
        self._bridge.tracks.add_agent(bytes(frame.data), frame.sample_rate, frame.num_channels)
        await self._output.capture_frame(frame)

    def flush(self) -> None:
        super().flush()
        self._output.flush()

    def clear_buffer(self) -> None:
        self._bridge.agent_cleared()
        self._output.clear_buffer()


class TextTap(TextOutput):
    def __init__(self, bridge: Bridge, output: TextOutput | None) -> None:
        super().__init__(label="Turnstream", next_in_chain=output)
        self._bridge = bridge
        self._text = ""

    async def capture_text(self, text: str) -> None:
        self._text += text
        if whole := SENTENCES.match(self._text):
            self._bridge.agent_text(whole[0])
            self._text = self._text[whole.end() :]
        if self.next_in_chain:
            await self.next_in_chain.capture_text(text)

    def flush(self) -> None:
        self._bridge.agent_text(self._text)
        self._text = ""
        if self.next_in_chain:
            self.next_in_chain.flush()
