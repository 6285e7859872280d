"""Turnstream in a Pipecat pipeline, in place of its VAD, turn analyzer and interruption strategies."""

import asyncio
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from pipecat.audio.vad.silero import SileroVADAnalyzer
from pipecat.audio.vad.vad_analyzer import VADAnalyzer, VADState
from pipecat.frames import frames
from pipecat.processors.frame_processor import FrameDirection, FrameProcessor
from pipecat.turns.user_start import ExternalUserTurnStartStrategy
from pipecat.turns.user_stop import EagerUserTurnStopStrategy, UserTurnStoppedParams
from pipecat.turns.user_turn_strategies import UserTurnStrategies
from pipecat.utils.time import time_now_iso8601

from ._adapter.bridge import Bridge, Controls, Unanswered
from ._adapter.pipecat_observer import BotObserver
from ._events import Event, TurnEvent
from ._records import Settings
from ._rules import Action, Amend, Discard, Prepare, Reply, Resume, Retract, Stop

__all__ = ["TurnstreamProcessor"]

_GO_ON = "A noise on the line cut you off, and the user said nothing. Go on from where you stopped."
_SETTLE_S = 0.5
# A recogniser that detects turns itself sends these too.
_OTHERS_DECISIONS = (
    frames.ProposedUserStartedSpeakingFrame,
    frames.ProposedUserStoppedSpeakingFrame,
    frames.EagerTranscriptionFrame,
    frames.EagerEndOfTurnCancelFrame,
)


class TurnstreamProcessor(Controls, FrameProcessor):
    """Goes between the STT service and the user aggregator. Make one for each call.

    Its event `on_turnstream_event` is given each of Turnstream's events.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        call_id: str | None = None,
        token: str | None = None,
        settings: Settings | None = None,
        attributes: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__()
        self._bridge = Bridge(url, call_id, token, settings, attributes, agent_ahead_s=2)
        self._bot = BotObserver(self._bridge)
        self._register_event_handler("on_turnstream_event")
        self._acting: asyncio.Task[None] | None = None
        self._turn_closed = asyncio.Event()
        self._vad: asyncio.Task[VADAnalyzer] | None = None
        self._has_other_vad = False
        self._cancelled = False
        self._user_id = ""
        self._language: Any = None
        self._drafted = False
        self._draft_fate: set[str] = set()
        self._replied_to = ""
        self._unsaid: str | None = ""

    async def process_frame(self, frame: frames.Frame, direction: FrameDirection) -> None:
        await super().process_frame(frame, direction)
        downstream = direction == FrameDirection.DOWNSTREAM
        match frame:
            case frames.TranscriptionFrame() | frames.InterimTranscriptionFrame() if downstream:
                self._user_id, self._language = frame.user_id, frame.language
                language = str(frame.language) if frame.language else None
                return self._bridge.caller_words(frame.text, isinstance(frame, frames.TranscriptionFrame), language)
            case frames.UserBackchannelFrame() if downstream:
                return self._bridge.caller_words(frame.text, True, None)
            case _ if downstream and isinstance(frame, _OTHERS_DECISIONS):
                return
            case frames.ServiceMetadataFrame() if downstream:
                frame.user_turn_strategies = None
            case frames.InputAudioRawFrame() if downstream:
                self._bridge.caller_audio(frame.audio, frame.sample_rate, frame.num_channels)
                if self.on_timer and not self._has_other_vad:
                    await self._detect_voice(frame)
            case frames.InputDTMFFrame(button=button) if button:
                self._bridge.caller_key(button.value)
            case frames.VADUserStartedSpeakingFrame() | frames.VADUserStoppedSpeakingFrame():
                self._has_other_vad = True
                self._bridge.caller_voice(isinstance(frame, frames.VADUserStartedSpeakingFrame))
            case frames.UserStoppedSpeakingFrame():
                self._turn_closed.set()
            case frames.EagerEndOfTurnCancelFrame():
                await self._note_draft("withdrawn")
        await self.push_frame(frame, direction)
        if isinstance(frame, frames.StartFrame):
            await self._start()
        elif isinstance(frame, frames.CancelFrame):
            self._cancelled = True

    async def cleanup(self) -> None:
        # Not at the EndFrame, which passes here while the bot's goodbye is still to be played.
        await self._bridge.close(self._cancelled)
        if self._acting:
            await self.cancel_task(self._acting)
        while not self._bridge.items.empty():
            if isinstance(item := self._bridge.items.get_nowait(), Event):
                await self._call_event_handler("on_turnstream_event", item)
        await super().cleanup()  # type: ignore[no-untyped-call]

    async def _start(self) -> None:
        stop = EagerUserTurnStopStrategy(wait_for_transcript=False, speculation_timeout=60)
        stop.add_event_handler("on_user_turn_stopped", self._turn_stopped)
        strategies = UserTurnStrategies(start=[ExternalUserTurnStartStrategy(enable_interruptions=False)], stop=[stop])
        await self.push_frame(frames.ServiceMetadataFrame(service_name=self.name, user_turn_strategies=strategies))
        self.pipeline_worker.add_observer(self._bot)
        self._bridge.start()
        self._acting = self.create_task(self._act())

    async def _turn_stopped(self, _: object, params: UserTurnStoppedParams) -> None:
        if params.confirms_speculation:
            await self._note_draft("accepted")

    async def _note_draft(self, fate: str) -> None:
        """The LLM service withdraws a draft that wants a tool. If the turn's end crosses that, no reply would come."""
        self._draft_fate.add(fate)
        if self._draft_fate == {"accepted", "withdrawn"}:
            self._draft_fate = set()
            await self.push_frame(frames.LLMRunFrame())

    async def _detect_voice(self, frame: frames.InputAudioRawFrame) -> None:
        if frame.sample_rate not in (8000, 16000) or frame.num_channels != 1:
            return
        self._vad = self._vad or asyncio.create_task(asyncio.to_thread(_load_vad, frame.sample_rate))
        if self._vad.done():
            state = await self._vad.result().analyze_audio(frame.audio)
            if state in (VADState.SPEAKING, VADState.QUIET):
                self._bridge.caller_voice(state == VADState.SPEAKING)

    async def _act(self) -> None:
        while True:
            if isinstance(item := await self._bridge.items.get(), Action):
                await self._do(item)
            else:
                await self._announce(item)
                await self._call_event_handler("on_turnstream_event", item)

    async def _announce(self, event: Event) -> None:
        match event:
            # A segmented recogniser cuts its audio by these, and a streaming one finalises on them.
            case TurnEvent(type="SPEECH_STARTED", party="CALLER") if not self._has_other_vad:
                await self.broadcast_frame(frames.VADUserStartedSpeakingFrame, start_secs=_lag_s(event))
            case TurnEvent(type="SPEECH_STOPPED", party="CALLER") if not self._has_other_vad:
                await self.broadcast_frame(frames.VADUserStoppedSpeakingFrame, stop_secs=_lag_s(event))
            case TurnEvent(type="TURN_STARTED"):
                await self.push_frame(frames.ProposedUserStartedSpeakingFrame())
            case TurnEvent(type="BACKCHANNEL", text=str() as text):
                await self.push_frame(frames.UserBackchannelFrame(text, self._user_id, time_now_iso8601()))

    async def _do(self, action: Action) -> None:
        match action:
            case Prepare(text=text) if not self._bot.speaking:
                self._drafted, self._draft_fate = True, set()
                self._bot.drafting.clear()
                await self.push_frame(frames.EagerTranscriptionFrame(text, self._user_id, time_now_iso8601()))
            case Discard() if self._drafted:
                self._drafted = False
                await _settled(self._bot.drafting)
                await self.broadcast_frame(frames.EagerEndOfTurnCancelFrame)
            case Reply(text=text):
                self._drafted, self._replied_to, self._unsaid = False, text, ""
                # The aggregator's own watchdog may have closed the turn, and late words have none.
                await self.push_frame(frames.ProposedUserStartedSpeakingFrame())
                words = frames.TranscriptionFrame(text, self._user_id, time_now_iso8601(), self._language, None, True)
                # Not pushed, or observers that show the recogniser's words to a client would show them twice.
                if self.next:
                    await self.next.queue_frame(words)
                await self._close_turn()
            case Unanswered():
                await self._close_turn()
            case Retract():
                await self._interrupt()
                await self.push_frame(frames.LLMMessagesTransformFrame(partial(_without, self._replied_to)))
            case Amend(text=text, was=was):
                self._replied_to = text if self._replied_to == was else self._replied_to
                await self.push_frame(frames.LLMMessagesTransformFrame(partial(_amended, was, text)))
            case Stop():
                self._unsaid = self._bot.unsaid()
                await self._interrupt()
            case Resume() if self._unsaid is None:
                await self.push_frame(frames.LLMMessagesAppendFrame([{"role": "developer", "content": _GO_ON}], True))
            case Resume() if self._unsaid:
                await self.push_frame(frames.TTSSpeakFrame(self._unsaid, append_to_context=True))

    async def _interrupt(self) -> None:
        # `broadcast_interruption` would also drop the recogniser's words that are queued here.
        await self.broadcast_frame(frames.InterruptionFrame)

    async def _close_turn(self) -> None:
        self._turn_closed.clear()
        await self.push_frame(frames.ProposedUserStoppedSpeakingFrame())
        await _settled(self._turn_closed)


async def _settled(done: asyncio.Event) -> None:
    """Waits for a queued frame to take effect, because the system frames that may come next would overtake it."""
    with suppress(TimeoutError):
        await asyncio.wait_for(done.wait(), _SETTLE_S)


def _load_vad(rate: int) -> VADAnalyzer:
    vad = SileroVADAnalyzer()
    vad.set_sample_rate(rate)
    return vad


def _lag_s(event: TurnEvent) -> float:
    return max(0, event.at_ms - (event.speech_end_ms or event.speech_start_ms or event.at_ms)) / 1000


def _without(text: str, messages: list[Any]) -> list[Any]:
    return messages[:-1] if messages[-1:] == [{"role": "user", "content": text}] else messages


def _amended(was: str, text: str, messages: list[Any]) -> list[Any]:
    for index in reversed(range(len(messages))):
        if messages[index] == {"role": "user", "content": was}:
            return [*messages[:index], {"role": "user", "content": text}, *messages[index + 1 :]]
    return messages
