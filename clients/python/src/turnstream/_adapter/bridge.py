"""Takes what a framework hears and says, and gives back what it must do, from Turnstream or else from a timer."""

import asyncio
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .._client import Call
from .._connection import log
from .._events import BackchannelCue, CallSignal, Event, TurnEvent
from .._records import ActivityKind, AnswerKind, ControlKind, Settings
from .._rules import Action, Amend, Prepare, Reply, Resume, Rules, Stop
from .link import AWAY_S, Link
from .timer import Timer
from .tracks import Tracks

# The framework has a recogniser, and decides for itself when an idle call is over.
SETTINGS = {"transcripts": "on", "call.idle.action": "notify"}
TICK_S = 0.05
PAUSE_AFTER_S = 0.5
LAST_EVENTS_S = 2.0
MAX_TEXT = 8_192
# A gateway can be up while nothing behind it decides. That shows only as words that get no event.
RECENT_EVENT_S, NO_EVENT_S, NO_TURN_END_S = 3.0, 5.0, 15.0


@dataclass(frozen=True, kw_only=True)
class Unanswered(Action):
    """The turn is over, and gets no reply."""


class Bridge:
    """Its `Prepare` and `Reply` always have text, which includes any keys."""

    def __init__(
        self,
        url: str | None,
        call_id: str | None,
        token: str | None,
        settings: Settings | None,
        attributes: Mapping[str, str] | None,
        agent_ahead_s: float,
    ) -> None:
        self._id = call_id or str(uuid.uuid4())
        self._settings: dict[str, str | float | bool] = {**SETTINGS, **(settings or {})}
        self._call = partial(Call, url=url, channels=2, settings=self._settings, attributes=attributes, token=token)
        self._call(self._id)  # A wrong argument is raised now, and not in the middle of a call.
        self.tracks = Tracks(agent_ahead_s)
        self.items: asyncio.Queue[Event | Action] = asyncio.Queue()
        self.on_timer = False
        self._link = Link(self._id, lambda call_id: self._call(call_id, rate=self.tracks.rate), self._event, self._lost)
        self._timer, self._rules = Timer(self._id), Rules()
        self._ticking: asyncio.Task[None] | None = None
        self._linking: asyncio.Task[None] | None = None
        self._warning = ""
        self._started = self._stopped = self._closed = False
        self._audio_at: float | None = None
        self._event_at = self._words_at = 0.0
        self._event_due: float | None = None
        self._agent_speaking = self._agent_backchannel = False
        self._agent_text: list[str] = []
        self._tools: set[str] = set()

    @property
    def call_id(self) -> str:
        return self._link.call_id

    def start(self) -> None:
        self._ticking = self._ticking or asyncio.create_task(self._tick())

    async def close(self, cancelled: bool = False) -> None:
        if self._closed:
            return
        self._closed = True
        tasks = [task for task in (self._ticking, self._linking) if task]
        try:
            if self._link.end(cancelled) and self._linking:
                await asyncio.wait([self._linking], timeout=LAST_EVENTS_S)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def caller_audio(self, pcm: bytes, rate: int, channels: int) -> None:
        self._link.send(partial(Call.send_audio, data=self.tracks.stereo(pcm, rate, channels)))
        self._audio_at = time.monotonic()
        if not self._linking and not self._closed:
            self._linking = asyncio.create_task(self._link.run())

    def caller_words(self, text: str, final: bool, language: str | None) -> None:
        text, now = text.strip()[-MAX_TEXT:], time.monotonic()
        self._timer.words(text, final, now)
        if not self.on_timer:
            self._link.send(partial(Call.transcript, text=text, final=final, language=language or None))
        if text:
            self._words_at = now
            unheard = now - self._event_at > RECENT_EVENT_S and not self._agent_speaking and not self._tools
            self._event_due = now + NO_EVENT_S if unheard else None

    def caller_key(self, key: str) -> None:
        self._timer.key(key, time.monotonic())
        if not self.on_timer:
            self._link.send(partial(Call.keypress, key=key))

    def caller_voice(self, speaking: bool) -> None:
        """Takes the verdict of the framework's own VAD, which need run only while `on_timer`."""
        if self.on_timer:
            for event in self._timer.voice(speaking, time.monotonic()):
                self._act(event)

    def agent_text(self, text: str, backchannel: bool = False) -> None:
        """Takes a sentence as it is about to be played."""
        if text.strip():
            self._agent_text.append(text.strip())
            self._agent_backchannel = backchannel
            if self._agent_speaking:
                self.agent_speaking(True)

    def agent_speaking(self, speaking: bool) -> None:
        if speaking:
            text, self._agent_text = " ".join(self._agent_text)[-MAX_TEXT:], []
            self._activity("BACKCHANNEL_STARTED" if self._agent_backchannel else "SPEECH_STARTED", text=text or None)
        elif self._agent_speaking:
            self._agent_backchannel = False
            self._activity("SPEECH_STOPPED")
        self._agent_speaking = speaking

    def agent_cleared(self) -> None:
        self._agent_text.clear()
        self.tracks.clear_agent()

    def agent_finished(self) -> None:
        if not self._tools:
            self._activity("RESPONSE_FINISHED")

    def tool(self, tool_id: str, running: bool) -> None:
        if running != (tool_id in self._tools):
            self._tools ^= {tool_id}
            self._activity("TOOL_STARTED" if running else "TOOL_FINISHED", tool_id=tool_id[-256:])

    def expect(self, kind: AnswerKind, length: int | None) -> None:
        self._link.send(partial(Call.expect, kind=kind, length=length))

    def control(self, kind: ControlKind, settings: Settings | None) -> None:
        if kind == "SET":
            self._settings.update(settings or {})
        elif kind in ("SENSITIVE_START", "SENSITIVE_END"):
            self._link.begin_with(partial(Call.control, kind=kind) if kind == "SENSITIVE_START" else None)
        self._link.send(partial(Call.control, kind=kind, settings=settings))

    def _activity(self, kind: ActivityKind, **fields: Any) -> None:
        self._link.send(partial(Call.activity, kind=kind, **fields))

    def _event(self, event: Event) -> None:
        if isinstance(event, TurnEvent | CallSignal | BackchannelCue):
            self._started, self._event_at, self._event_due = True, time.monotonic(), None
        if not self.on_timer:
            self._timer.follow(event, time.monotonic())
            self._act(event)
        elif not isinstance(event, TurnEvent):
            self.items.put_nowait(event)

    def _lost(self, cause: str) -> None:
        if cause != self._warning:
            log.warning("%s. Call %s goes on under a plain silence timer.", cause.rstrip("."), self._id)
        self._warning, self._started, self._event_due = cause, False, None
        if not self.on_timer:
            self.on_timer = True
            for event in self._timer.take_over(time.monotonic()):
                self._act(event)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(TICK_S)
            now = time.monotonic()
            if self._audio_at is not None and now - self._audio_at > PAUSE_AFTER_S:
                self._audio_at = None
                self._link.send(Call.pause)
            if self.on_timer:
                self._decide(now)
            elif not self._linking:
                if self._words_at and now - self._words_at > AWAY_S:
                    self._lost("The caller's words have come without any audio")
            elif self._timer.turn_open:
                if now - max(self._event_at, self._words_at) > NO_TURN_END_S:
                    self._link.give_up("Turnstream has not ended the caller's turn")
            elif self._event_due and now > self._event_due:
                self._link.give_up("Turnstream has sent no event for the caller's words")

    def _decide(self, now: float) -> None:
        for event in self._timer.decide(now, self._agent_speaking and not self._agent_backchannel):
            self._act(event)
        if self._started and self._timer.idle:
            log.warning("Turnstream decides the turns of call %s again, as call %s.", self._id, self.call_id)
            self.on_timer, self._warning, self._rules = False, "", Rules()

    def _act(self, event: Event) -> None:
        self.items.put_nowait(event)
        # One conversation may be several calls to Turnstream, and the end of one of them is not its end.
        actions = self._rules.actions(replace(event, call_id=self._id)) if isinstance(event, TurnEvent) else []
        actions = [each for each in map(self._for_framework, actions) if each]
        if event.type == "TURN_ENDED" and not any(isinstance(action, Reply) for action in actions):
            actions.append(Unanswered(call_id=self._id))
        for action in actions:
            self.items.put_nowait(action)

    def _for_framework(self, action: Action) -> Action | None:
        match action:
            case Prepare() | Reply() if action.text or action.keys:
                self._stopped &= isinstance(action, Prepare)
                return replace(
                    action, text=f"{action.text} DTMF: {action.keys}".strip() if action.keys else action.text
                )
            case Amend(was=""):
                return Reply(call_id=self._id, text=action.text)
            case Stop():
                self._stopped = True
            case Resume() | Reply():
                stopped, self._stopped = self._stopped, False
                return Resume(call_id=self._id) if stopped else None
            case Prepare():
                return None
        return action


class Controls:
    """What a bot can ask of either adapter."""

    _bridge: Bridge

    @property
    def call_id(self) -> str:
        """The call's present ID in Turnstream."""
        return self._bridge.call_id

    @property
    def on_timer(self) -> bool:
        """Whether a plain timer is deciding turns, because Turnstream cannot."""
        return self._bridge.on_timer

    async def expect(self, kind: AnswerKind, length: int | None = None) -> None:
        """Says what form of answer the bot has asked for."""
        self._bridge.expect(kind, length)

    async def control(self, kind: ControlKind, *, settings: Settings | None = None) -> None:
        """Instructs Turnstream. `settings` goes with SET."""
        self._bridge.control(kind, settings)

    async def keypress(self, key: str) -> None:
        """Reports a key that came outside the audio."""
        self._bridge.caller_key(key)
