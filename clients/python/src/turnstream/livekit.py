"""Turnstream in LiveKit Agents, in place of its VAD, turn detector and interruption logic."""

import asyncio
import inspect
from collections.abc import AsyncIterable, AsyncIterator, Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from livekit import rtc
from livekit.agents import Agent, AgentSession, ModelSettings, get_job_context, inference, llm, stt, vad
from livekit.agents.voice import events

from ._adapter.bridge import Bridge, Controls
from ._adapter.livekit_taps import AudioTap, TextTap
from ._adapter.livekit_turns import Turns
from ._connection import log
from ._events import Event
from ._records import Settings

__all__ = ["TurnstreamSession"]

_Userdata = TypeVar("_Userdata")
_Type = stt.SpeechEventType
# Turnstream has done the waiting and the judging by the time that LiveKit hears of a turn.
_ENDPOINTING = {"mode": "fixed", "min_delay": 0}
_INTERRUPTION = {"mode": "vad", "min_words": 0, "false_interruption_timeout": 0.1}


class TurnstreamSession(Controls, AgentSession[_Userdata]):
    """An `AgentSession` whose turns Turnstream decides. Its other arguments are those of `AgentSession`.

    Its event `turnstream_event` is given each of Turnstream's events.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        call_id: str | None = None,
        token: str | None = None,
        settings: Settings | None = None,
        attributes: Mapping[str, str] | None = None,
        **options: Any,
    ) -> None:
        self._new_bridge = partial(Bridge, url, call_id, token, settings, attributes, agent_ahead_s=120)
        self._bridge = self._new_bridge()
        self._timer_vad: vad.VAD | None = options.pop("vad", None) or None
        if isinstance(recogniser := options.get("stt"), stt.STT) and not recogniser.capabilities.streaming:
            options["stt"] = stt.StreamAdapter(stt=recogniser, vad=self._local_vad())
        given = options.pop("turn_handling", None) or {}
        interruption = {**(given.get("interruption") or {}), **_INTERRUPTION}
        handling: Any = {**given, "turn_detection": "stt", "endpointing": _ENDPOINTING, "interruption": interruption}
        options.setdefault("aec_warmup_duration", None)
        super().__init__(vad=None, turn_handling=handling, **options)
        self._turns = Turns(self)
        self._acting: asyncio.Task[None] | None = None
        self._ending: asyncio.Task[None] | None = None
        self.on("conversation_item_added", self._item_added)
        self.on("agent_state_changed", self._state_changed)
        self.on("speech_created", self._speech_created)
        self.on("tool_execution_updated", self._tool_updated)
        self.on("close", lambda event: self._end(cancelled=bool(event.error)))

    async def aclose(self) -> None:
        await super().aclose()
        await self._hang_up()

    async def _hang_up(self) -> None:
        self._end(cancelled=False)
        if self._ending:
            await self._ending

    def _local_vad(self) -> vad.VAD:
        self._timer_vad = self._timer_vad or inference.VAD(model="silero")
        return self._timer_vad

    def _item_added(self, event: events.ConversationItemAddedEvent) -> None:
        # This comes for every agent, the first too, after the room's outputs are in place and before the agent starts.
        if isinstance(event.item, llm.AgentHandoff):
            self._attach(self.current_agent)
        self._turns.apply_amendment()

    def _attach(self, agent: Agent) -> None:
        if not self._acting:
            if self._ending:
                self._bridge, self._turns, self._ending = self._new_bridge(), Turns(self), None
            self._bridge.tracks.agent_paused = True
            self._bridge.start()
            if job := get_job_context(required=False):
                job.add_shutdown_callback(self._hang_up)  # Or the job's process could end before the call has.
            self._acting = asyncio.create_task(self._act())
            if self.output.audio:
                self.output.audio = AudioTap(self._bridge, self.output.audio)
            self.output.transcription = TextTap(self._bridge, self.output.transcription)
        if not (agent.stt or self.stt):
            log.warning("Agent %s has no STT, so Turnstream cannot decide its turns.", agent.id)
        if agent.vad or agent.turn_detection:
            log.warning("Agent %s has a `vad` or `turn_detection` of its own, which overrules Turnstream.", agent.id)
        agent.stt_node = partial(self._stt_node, partial(type(agent).stt_node, agent))  # type: ignore[method-assign]

    def _state_changed(self, event: events.AgentStateChangedEvent) -> None:
        self._bridge.tracks.agent_paused = event.new_state != "speaking"
        self._bridge.agent_speaking(event.new_state == "speaking")

    def _speech_created(self, event: events.SpeechCreatedEvent) -> None:
        event.speech_handle.add_done_callback(
            lambda speech: None if speech.interrupted else self._bridge.agent_finished()
        )

    def _tool_updated(self, event: events.ToolExecutionUpdatedEvent) -> None:
        if isinstance(event.update, events.ToolCallStarted):
            self._bridge.tool(event.update.function_call.call_id, True)
        elif isinstance(event.update, events.ToolCallEnded):
            self._bridge.tool(event.update.call_id, False)

    def _end(self, cancelled: bool) -> None:
        if acting := self._acting:
            self._acting, self._ending = None, asyncio.create_task(self._bridge.close(cancelled))
            self._ending.add_done_callback(lambda _: acting.cancel())

    async def _act(self) -> None:
        bridge, turns = self._bridge, self._turns
        while True:
            turns.take(item := await bridge.items.get())
            if isinstance(item, Event):
                self.emit("turnstream_event", item)  # type: ignore[arg-type]

    async def _stt_node(
        self, recognise: Callable[..., Any], audio: AsyncIterable[rtc.AudioFrame], model_settings: ModelSettings
    ) -> AsyncIterator[stt.SpeechEvent]:
        """Gives the agent's own node's words to Turnstream, and yields Turnstream's turns in their place."""
        listening = asyncio.create_task(self._listen(recognise(self._passed_on(audio), model_settings)))
        coming = asyncio.create_task(self._turns.speech.get())
        try:
            while not listening.done():
                await asyncio.wait([listening, coming], return_when=asyncio.FIRST_COMPLETED)
                if coming.done():
                    yield coming.result()
                    coming = asyncio.create_task(self._turns.speech.get())
            listening.result()
        finally:
            coming.cancel()
            listening.cancel()
            await asyncio.gather(coming, listening, return_exceptions=True)

    async def _listen(self, node: Any) -> None:
        if (node := await node if inspect.iscoroutine(node) else node) is None:
            return
        async for event in node:
            if event.type == _Type.RECOGNITION_USAGE:
                self._turns.speech.put_nowait(event)
            elif event.type not in (_Type.START_OF_SPEECH, _Type.END_OF_SPEECH) and event.alternatives:
                best = event.alternatives[0]
                self._bridge.caller_words(best.text, event.type == _Type.FINAL_TRANSCRIPT, best.language)
                self._turns.heard(best)

    async def _passed_on(self, audio: AsyncIterable[rtc.AudioFrame]) -> AsyncIterator[rtc.AudioFrame]:
        stream: vad.VADStream | None = None
        try:
            async for frame in audio:
                self._bridge.caller_audio(bytes(frame.data), frame.sample_rate, frame.num_channels)
                if self.on_timer and not stream:
                    stream = self._local_vad().stream()
                    detecting = asyncio.create_task(self._detect_voice(stream))
                elif stream and not self.on_timer:
                    await stream.aclose()
                    await detecting
                    stream = None
                if stream:
                    stream.push_frame(frame)
                yield frame
        finally:
            if stream:
                await stream.aclose()

    async def _detect_voice(self, stream: vad.VADStream) -> None:
        async for event in stream:
            if event.type != vad.VADEventType.INFERENCE_DONE:
                self._bridge.caller_voice(event.type == vad.VADEventType.START_OF_SPEECH)
        self._bridge.caller_voice(False)
