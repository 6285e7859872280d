"""The rules that every bot must follow, as a function from events to actions."""

import asyncio
import time
from collections.abc import AsyncGenerator, AsyncIterable
from dataclasses import dataclass, field, replace

from ._events import CallSignal, CallState, Connected, Event, TurnEvent

MAX_CALLS = 100_000
MAX_TURNS = 16
BACKLOG_QUIET_S = 0.3
CONTINUE_MS = 5_000


@dataclass(frozen=True, kw_only=True)
class Action:
    """Something that a bot must do. Ignore any kind that you do not know."""

    call_id: str


@dataclass(frozen=True, kw_only=True)
class Prepare(Action):
    """Draft a reply, without saying it or running its tools. `Discard` or a prepared `Reply` follows."""

    text: str
    keys: str = ""


@dataclass(frozen=True, kw_only=True)
class Discard(Action):
    """Drop the draft."""


@dataclass(frozen=True, kw_only=True)
class Reply(Action):
    """Answer the caller, in place of anything that you were still saying. If `prepared`, the draft fits.

    `text` is empty if the caller only pressed keys, or if nothing transcribes the call.
    """

    text: str
    keys: str = ""
    prepared: bool = False


@dataclass(frozen=True, kw_only=True)
class Retract(Action):
    """The caller went on before the last `Reply` was heard. Cancel it, and forget its words: they come again."""


@dataclass(frozen=True, kw_only=True)
class Amend(Action):
    """The words of a `Reply` were wrong or short. Where your history has `was`, put `text`."""

    text: str
    was: str


@dataclass(frozen=True, kw_only=True)
class Stop(Action):
    """Stop speaking, and keep your place."""


@dataclass(frozen=True, kw_only=True)
class Resume(Action):
    """That was only a noise. Go on from where you stopped."""


class Rules:
    """Turns the events of any number of calls into actions. Give it each event once, in order."""

    def __init__(self) -> None:
        self._calls: dict[str, _Conversation] = {}

    def actions(self, event: Event) -> list[Action]:
        """What to do about an event. For a `Bot`, use `follow`, which also knows about late events."""
        return self._actions(event, overtaken=False)

    async def follow(self, events: AsyncIterable[Event]) -> AsyncGenerator[Event | Action]:
        """Yields each event, and after it the actions that it calls for.

        Events that are late wait for the rest of their backlog, so a turn is not answered if another has begun.
        """
        source = aiter(events)
        backlog: list[Event] = []
        quiet_at = 0.0
        coming = asyncio.ensure_future(anext(source, None))
        try:
            while True:
                await asyncio.wait([coming], timeout=quiet_at - time.monotonic() if backlog else None)
                over = coming.done() and (coming.exception() is not None or coming.result() is None)
                if coming.done() and not over and (event := coming.result()):
                    coming = asyncio.ensure_future(anext(source, None))
                    backlog.append(event)
                    if isinstance(event, TurnEvent):
                        quiet_at = time.monotonic() + BACKLOG_QUIET_S if event.late_ms else 0
                    if time.monotonic() < quiet_at:
                        continue
                for index, each in enumerate(backlog):
                    yield each
                    for action in self._actions(each, _is_overtaken(each, backlog[index + 1 :])):
                        yield action
                backlog.clear()
                if over:
                    coming.result()
                    return
        finally:
            if not coming.cancel() and not coming.cancelled():
                coming.exception()

    def _actions(self, event: Event, overtaken: bool) -> list[Action]:
        match event:
            case TurnEvent() if event.type != "EXCHANGE_ENDED":
                return self._call(event.call_id).actions(event, overtaken)
            case Connected(state=CallState() as state):
                return self._call(event.call_id).catch_up(state)
            case CallSignal(type="CALL_ENDED") | Connected(resumed=False) if event.call_id in self._calls:
                return self._calls.pop(event.call_id).discard()
        return []

    def _call(self, call_id: str) -> "_Conversation":
        # The call heard from least lately is forgotten first, in case some calls' ends are never seen.
        call = self._calls.pop(call_id, _Conversation(call_id))
        self._calls[call_id] = call
        if len(self._calls) > MAX_CALLS:
            del self._calls[next(iter(self._calls))]
        return call


def _is_overtaken(event: Event, later: list[Event]) -> bool:
    return any(each.type in ("TURN_STARTED", "CALL_ENDED") and each.call_id == event.call_id for each in later)


@dataclass
class _Utterance:
    """The turns that get one reply between them: the words and the keys of each, by its number."""

    turns: dict[int, tuple[str, str]] = field(default_factory=dict)
    answered: bool = False

    @property
    def text(self) -> str:
        return " ".join(text for text, _ in self.turns.values() if text)

    @property
    def keys(self) -> str:
        return "".join(keys for _, keys in self.turns.values())


class _Conversation:
    def __init__(self, call_id: str) -> None:
        self._id = call_id
        self._utterances: list[_Utterance] = []
        self._draft: tuple[str, str] | None = None
        self._open = False
        self._owed = False  # The last utterance deserves a reply, which was put off or retracted.
        self._ended = 0
        self._stopped = False
        self._interrupting = False
        self._resumed = False
        self._agent_speaking: bool | None = None  # None until the call shows that it reports the agent's speech.
        self._retractable_to_ms = -1

    def actions(self, event: TurnEvent, overtaken: bool) -> list[Action]:
        match event.type:
            case "SPEECH_STARTED" | "SPEECH_STOPPED" if event.party == "AGENT":
                self._agent_speaking, self._retractable_to_ms = event.type == "SPEECH_STARTED", -1
            case "INTERRUPTION":
                self._retractable_to_ms = -1
                self._stopped, self._resumed = True, False
                return [Stop(call_id=self._id)]
            case "FALSE_INTERRUPTION" if not overtaken:
                return self._resume()
            case "TURN_RESUMED":
                return self.discard()
            case "TURN_STARTED":
                return self._note(event)
            case "TURN_END_LIKELY":
                actions = self._note(event) + self.discard()
                last = self._utterances[-1]
                self._draft = last.text, last.keys
                return [*actions, Prepare(call_id=self._id, text=last.text, keys=last.keys)]
            case "TURN_ENDED":
                return self._note(event) + self._end(event, overtaken)
            case "TURN_AMENDED":
                return self._amend(event, overtaken)
        return []

    def catch_up(self, state: CallState) -> list[Action]:
        """Does what the events that were missed would have called for."""
        actions, before = self.discard(), None
        for event in state.unanswered:
            if (event.turn or 0) > self._ended:
                actions += self.actions(replace(event, continues_turn=before or event.continues_turn), overtaken=True)
            else:
                actions += self._amend(event, overtaken=True)
            before = event.turn
        if turn := state.open_turn:
            return actions + self._note(replace(turn, continues_turn=before or turn.continues_turn))
        self._open = False
        if self._owed:
            return actions + self._reply()
        return actions + self._resume() if self._stopped else actions

    def _resume(self) -> list[Action]:
        self._stopped, self._resumed = False, True
        return [Resume(call_id=self._id)]

    def discard(self) -> list[Action]:
        draft, self._draft = self._draft, None
        return [Discard(call_id=self._id)] if draft else []

    def _note(self, event: TurnEvent) -> list[Action]:
        """Records an open turn's words, joined to the turns that it carries on."""
        turn, actions = event.turn or 0, list[Action]()
        last = self._utterances[-1] if self._utterances else None
        if not (last and self._open and turn in last.turns):
            if (
                last
                and last.answered
                and (event.continues_turn in last.turns or event.at_ms <= self._retractable_to_ms)
            ):
                last.answered, self._owed = False, True
                actions.append(Retract(call_id=self._id))
            self._retractable_to_ms, self._interrupting = -1, self._stopped or (self._owed and self._interrupting)
            if not last or not (self._owed or event.continues_turn in last.turns):
                last = _Utterance()
                self._utterances = [*self._utterances[1 - MAX_TURNS :], last]
        self._open = True
        last.turns[turn] = event.text or "", event.keys or ""
        return actions

    def _end(self, event: TurnEvent, overtaken: bool) -> list[Action]:
        self._open, self._ended = False, event.turn or 0
        noise = event.reason == "NO_WORDS" or (event.reason == "WATCHDOG" and not event.text and not event.keys)
        self._owed |= not noise
        # After NEXT_TURN the caller is already speaking again, so these words wait for that turn's.
        if not self._owed or overtaken or event.reason in ("NEXT_TURN", "CALL_ENDED"):
            return self.discard()
        # Turnstream never marks a turn as continuing an interruption, as "can you do Friday" continues "no, wait".
        if self._interrupting and self._agent_speaking is False:
            self._retractable_to_ms = event.at_ms + CONTINUE_MS
        return self._reply()

    def _reply(self) -> list[Action]:
        last = self._utterances[-1]
        prepared = self._draft == (last.text, last.keys)
        actions = [] if prepared else self.discard()
        last.answered, self._draft = True, None
        self._owed = self._stopped = self._resumed = False
        return [*actions, Reply(call_id=self._id, text=last.text, keys=last.keys, prepared=prepared)]

    def _amend(self, event: TurnEvent, overtaken: bool) -> list[Action]:
        utterance = next((each for each in reversed(self._utterances) if event.turn in each.turns), None)
        if not utterance or event.turn is None:
            return []
        was = utterance.text
        utterance.turns[event.turn] = event.text or "", utterance.turns[event.turn][1]
        if utterance.text == was:
            return []
        if utterance.answered:
            return [Amend(call_id=self._id, text=utterance.text, was=was)]
        # What was taken for a noise had words after all.
        if utterance is not self._utterances[-1]:
            if self._open and utterance is self._utterances[-2]:
                del self._utterances[-2]
                self._utterances[-1].turns = utterance.turns | self._utterances[-1].turns
                self._owed = True
            return []
        self._owed = True
        if self._open or overtaken:
            return []
        return [Stop(call_id=self._id), *self._reply()] if self._resumed else self._reply()
