"""Turn-taking for voice bots: a client of Turnstream's gateway, its events, and the rules that a bot must follow.

`turnstream.kafka`, `turnstream.pipecat` and `turnstream.livekit` each need the extra of that name.
"""

from ._answering import answer_calls
from ._client import Bot, Call, Feed
from ._connection import TurnstreamError
from ._events import (
    Audio,
    BackchannelCue,
    CallSignal,
    Connected,
    Event,
    Notice,
    Played,
    Projection,
    Transcript,
    TurnEvent,
    parse_event,
)
from ._rules import Action, Amend, Discard, Prepare, Reply, Resume, Retract, Rules, Stop

__all__ = [
    "Action",
    "Amend",
    "Audio",
    "BackchannelCue",
    "Bot",
    "Call",
    "CallSignal",
    "Connected",
    "Discard",
    "Event",
    "Feed",
    "Notice",
    "Played",
    "Prepare",
    "Projection",
    "Reply",
    "Resume",
    "Retract",
    "Rules",
    "Stop",
    "Transcript",
    "TurnEvent",
    "TurnstreamError",
    "answer_calls",
    "parse_event",
]
