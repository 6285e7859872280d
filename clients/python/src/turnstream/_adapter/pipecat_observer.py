"""Watches the far end of a Pipecat pipeline, to tell Turnstream what the bot says and does."""

import asyncio

from pipecat.frames import frames
from pipecat.observers.base_observer import BaseObserver, FrameProcessed, FramePushed
from pipecat.processors.aggregators.llm_response_universal import LLMUserAggregator
from pipecat.processors.frame_processor import FrameDirection
from pipecat.services.llm_service import LLMService
from pipecat.services.tts_service import TTSService
from pipecat.transports.base_output import BaseOutputTransport

from .._connection import log
from .bridge import Bridge


class BotObserver(BaseObserver):
    def __init__(self, bridge: Bridge) -> None:
        super().__init__()
        self._bridge = bridge
        self.speaking = False
        self.drafting = asyncio.Event()
        self._responding = False
        self._writing = False
        self._sentences: dict[int, str] = {}  # By frame ID, from the one that is playing.
        self._warned = False

    def unsaid(self) -> str | None:
        """The response from the start of the sentence that is playing, or None if it is still being written."""
        return None if self._writing else " ".join(self._sentences.values())

    async def on_process_frame(self, data: FrameProcessed) -> None:
        if isinstance(data.processor, LLMService) and isinstance(data.frame, frames.LLMContextFrame):
            self.drafting.set()

    async def on_push_frame(self, data: FramePushed) -> None:
        if data.direction != FrameDirection.DOWNSTREAM:
            return
        match data.source, data.frame:
            case BaseOutputTransport(), frame:
                self._played(frame)
            case LLMService(), frames.LLMFullResponseStartFrame():
                self._responding = self._writing = True
            case TTSService(), frames.LLMFullResponseEndFrame():
                self._writing = False
            case TTSService(), frames.AggregatedTextFrame() as frame if _is_sentence(frame):
                if frame.text_type != "backchannel":
                    self._sentences[frame.id] = frame.text.strip()
            case LLMService(), frames.FunctionCallsStartedFrame(function_calls=calls):
                for call in calls:
                    self._bridge.tool(call.tool_call_id, True)
            case LLMService(), frames.FunctionCallResultFrame() as frame:
                self._bridge.tool(frame.tool_call_id, bool(frame.properties and not frame.properties.is_final))
            case LLMService(), frames.FunctionCallCancelFrame() as frame:
                self._bridge.tool(frame.tool_call_id, False)
            case LLMUserAggregator(), frames.ProposedUserStartedSpeakingFrame() if not self._warned:
                self._warned = True
                log.warning("The user aggregator ignores Turnstream's turns. Remove its `user_turn_strategies`.")

    def _played(self, frame: frames.Frame) -> None:
        match frame:
            case frames.OutputAudioRawFrame() if self.speaking:
                self._bridge.tracks.add_agent(frame.audio, frame.sample_rate, frame.num_channels)
            case frames.AggregatedTextFrame() if _is_sentence(frame):
                self._bridge.agent_text(frame.text, frame.text_type == "backchannel")
                while frame.id in self._sentences and (first := next(iter(self._sentences))) != frame.id:
                    del self._sentences[first]
            case frames.BotStartedSpeakingFrame():
                self.speaking = True
                self._bridge.agent_speaking(True)
            case frames.BotStoppedSpeakingFrame():
                self.speaking = False
                self._bridge.agent_speaking(False)
                self._sentences.pop(next(iter(self._sentences), 0), None)
                self._finish_if_over()
            case frames.LLMFullResponseEndFrame():
                self._responding = self._writing
                self._finish_if_over()
            case frames.InterruptionFrame():
                self._responding = self._writing = False
                self._sentences.clear()
                self._bridge.agent_cleared()

    def _finish_if_over(self) -> None:
        if not (self._responding or self.speaking):
            self._bridge.agent_finished()


def _is_sentence(frame: frames.AggregatedTextFrame) -> bool:
    return frame.will_be_spoken and not isinstance(frame, frames.TTSTextFrame)
