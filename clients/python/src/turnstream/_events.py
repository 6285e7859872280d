"""Turnstream's events and the gateway's notices. `schemas/avsc` documents the events' fields."""

import re
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

# A later Turnstream may send symbols that are not listed here. They are passed on as they come.
Party = Literal["UNKNOWN", "CALLER", "AGENT"]
Reason = Literal[
    "UNKNOWN", "VAD", "TRANSCRIPT", "MODEL", "SILENCE", "EXTERNAL", "CALL_ENDED", "FIRST_RECORD", "TIMEOUT",
    "DROPPED_AUDIO", "MODEL_FAILED", "EXPECTATION", "MIN_WORDS", "WAKE_PHRASE", "WATCHDOG", "WORDS", "NO_WORDS",
    "DURATION", "KEYPRESS", "TONE", "TIMING", "MUTED", "NEXT_TURN", "PLUGIN",
]  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Event:
    """Anything that Turnstream sends. A type that this package does not know is a plain `Event`."""

    type: str
    call_id: str = ""
    raw: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The message as it came, with the fields that this package does not know."""


@dataclass(frozen=True, kw_only=True)
class Scores:
    audio: float | None = None
    text: float | None = None
    projection: float | None = None


@dataclass(frozen=True, kw_only=True)
class Exchange:
    number: int
    duration_ms: int
    interrupted: bool


@dataclass(frozen=True, kw_only=True)
class TurnEvent(Event):
    """A record of `turn-events`."""

    type: Literal[
        "SPEECH_STARTED", "SPEECH_STOPPED", "TURN_STARTED", "TURN_END_LIKELY", "TURN_RESUMED", "TURN_ENDED",
        "TURN_AMENDED", "INTERRUPTION", "FALSE_INTERRUPTION", "BACKCHANNEL", "EXCHANGE_ENDED",
    ]  # fmt: skip
    event_id: str
    party: Party
    at_ms: int
    turn: int | None = None
    speech_start_ms: int | None = None
    speech_end_ms: int | None = None
    reason: Reason = "UNKNOWN"
    probability: float | None = None
    scores: Scores | None = None
    text: str | None = None
    keys: str | None = None
    continues_turn: int | None = None
    exchange: Exchange | None = None
    late_ms: int | None = None
    """Added by the gateway to an event that is over a second behind the call's clock."""


@dataclass(frozen=True, kw_only=True)
class BackchannelCue(Event):
    """A record of `backchannel-cues`."""

    type: Literal["BACKCHANNEL_CUE"]
    event_id: str
    party: Party
    at_ms: int
    turn: int
    kind: Literal["UNKNOWN", "CONTINUER", "ASSESSMENT"]
    reason: Reason = "UNKNOWN"
    probability: float


@dataclass(frozen=True, kw_only=True)
class CallSummary:
    duration_ms: int
    turns: int
    caller_talk_ms: int
    agent_talk_ms: int
    silence_ms: int
    overlap_ms: int
    overlaps: int
    interruptions: int
    false_interruptions: int
    backchannels: int
    exchanges: int
    response_delays_ms: list[int] = field(default_factory=list)
    dropped_audio_ms: int


@dataclass(frozen=True, kw_only=True)
class CallSignal(Event):
    """A record of `call-signals`."""

    type: Literal[
        "CALL_STARTED", "CALLER_IDLE", "CALL_IDLE", "SESSION_TIMEOUT", "MEDIA_TIMEOUT", "WAKE_PHRASE", "WAKE_TIMEOUT",
        "ANSWERED_BY", "BEEP", "DTMF", "ERROR", "CALL_ENDED",
    ]  # fmt: skip
    event_id: str
    party: Party | None = None
    at_ms: int
    reason: Reason = "UNKNOWN"
    count: int | None = None
    text: str | None = None
    key: str | None = None
    answered_by: Literal["UNKNOWN", "HUMAN", "VOICEMAIL", "IVR", "UNAVAILABLE", "SCREENING"] | None = None
    stage: Literal["UNKNOWN", "DETECTED", "LEAVE_MESSAGE", "IVR_STUCK", "HUMAN_ARRIVED"] | None = None
    message: str | None = None
    fatal: bool | None = None
    outcome: Literal["UNKNOWN", "ENDED", "CANCELLED", "TIMED_OUT", "FAILED"] | None = None
    attributes: dict[str, str] | None = None
    summary: CallSummary | None = None
    sensitive: bool = False
    """Added by the gateway to a real key of a sensitive stretch."""


@dataclass(frozen=True, kw_only=True)
class PartyProjection:
    p_now: float
    p_future: float
    p_turn_over: float | None = None
    p_continuer: float | None = None
    p_assessment: float | None = None
    p_backchannel: float | None = None
    state: Literal["UNKNOWN", "SPEAK", "LISTEN", "GAP", "PAUSE", "OVERLAP"] = "UNKNOWN"
    p_states: list[float] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Projection(Event):
    """A record of `projections`."""

    type: Literal["PROJECTION"]
    event_id: str
    at_ms: int
    caller: PartyProjection
    agent: PartyProjection


@dataclass(frozen=True, kw_only=True)
class Transcript(Event):
    type: Literal["TRANSCRIPT"]
    party: Party
    text: str
    is_final: bool = True
    start_ms: int | None = None
    end_ms: int | None = None
    language: str | None = None
    sensitive: bool = False


@dataclass(frozen=True, kw_only=True)
class Played(Event):
    """How much of one of the bot's responses the caller heard."""

    type: Literal["PLAYED"]
    id: str | None = None
    heard_ms: int
    dropped_ms: int
    cleared: bool
    heard_text: str | None = None
    dropped_text: str | None = None
    resumed: bool = False


@dataclass(frozen=True, kw_only=True)
class CallState:
    """Where a call stood when a bot joined it."""

    turns: int = 0
    caller_speaking: bool = False
    agent_speaking: bool = False
    agent_has_spoken: bool = False
    unanswered: list[TurnEvent] = field(default_factory=list)
    open_turn: TurnEvent | None = None
    played: list[Played] = field(default_factory=list)
    answered_by: CallSignal | None = None


@dataclass(frozen=True, kw_only=True)
class Connected(Event):
    """The first message of each connection, so one comes after every reconnect."""

    type: Literal["CONNECTED"]
    at_ms: int = 0
    resumed: bool | None = None
    audio: bool = True
    attributes: dict[str, str] = field(default_factory=dict)
    state: CallState | None = None


@dataclass(frozen=True, kw_only=True)
class Notice(Event):
    """One of the gateway's small messages."""

    type: Literal["REFUSED", "WARNING", "MARK", "CLEAR", "SENSITIVE"]
    message: str | None = None
    name: str | None = None
    played: bool | None = None
    on: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Audio(Event):
    """A binary frame, in the connection's format: the bot's voice on a `Call`, the caller's on a `Bot`."""

    type: Literal["AUDIO"] = "AUDIO"
    data: bytes = field(repr=False)


_CLASSES: dict[str, type[Event]] = {
    name: cls
    for cls in (TurnEvent, BackchannelCue, CallSignal, Projection, Connected, Transcript, Played, Notice)
    for name in get_args(get_type_hints(cls)["type"])
}


def parse_event(message: Mapping[str, Any]) -> Event:
    """Types an event's JSON form. Raises `ValueError` if it lacks a field that its type always has."""
    if not isinstance(message, Mapping) or not isinstance(message.get("type"), str):
        raise ValueError("an event must be an object with a type")
    event: Event = _build(_CLASSES.get(message["type"], Event), message)
    return event


def wire_name(name: str) -> str:
    return re.sub("_(.)", lambda match: match[1].upper(), name)


def _build(cls: type, message: Any) -> Any:
    if not isinstance(message, Mapping):
        raise ValueError(f"a {cls.__name__} must be an object")
    values = {"raw": message} if issubclass(cls, Event) else {}
    for name, key, required, read in _layout(cls):
        if message.get(key) is not None:
            values[name] = read(message[key])
        elif required:
            raise ValueError(f"a {cls.__name__} needs {key}")
    return cls(**values)


@cache
def _layout(cls: type) -> list[tuple[str, str, bool, Callable[[Any], Any]]]:
    hints = get_type_hints(cls)
    return [
        (f.name, wire_name(f.name), f.default is MISSING and f.default_factory is MISSING, _reader(hints[f.name]))
        for f in fields(cls)
        if f.name != "raw"
    ]


def _reader(hint: Any) -> Callable[[Any], Any]:
    if get_origin(hint) in (Union, UnionType):
        hint = next(option for option in get_args(hint) if option is not NoneType)
    if get_origin(hint) is list:
        read = _reader(get_args(hint)[0])
        return lambda values: [read(value) for value in values]
    if isinstance(hint, type) and is_dataclass(hint):
        return lambda value: _build(hint, value)
    return lambda value: value
