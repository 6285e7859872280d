"""What can be reported about a call, in the same words over a socket and on the topic."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, Literal

Speaker = Literal["CALLER", "AGENT"]
Encoding = Literal["pcm16", "mulaw", "alaw"]
Settings = Mapping[str, str | float | bool]
ActivityKind = Literal[
    "SPEECH_STARTED", "SPEECH_STOPPED", "RESPONSE_FINISHED", "TOOL_STARTED", "TOOL_FINISHED", "BACKCHANNEL_STARTED"
]
ControlKind = Literal["SET", "EXPECT", "START_TURN", "END_TURN", "ERROR", "SENSITIVE_START", "SENSITIVE_END"]
AnswerKind = Literal["FREE_SPEECH", "YES_NO", "DIGITS", "DATE", "SPELLING"]

RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)


def sample_bytes(encoding: Encoding, rate: int) -> int:
    if encoding not in ("pcm16", "mulaw", "alaw"):
        raise ValueError(f"encoding must be pcm16, mulaw or alaw, not {encoding!r}")
    if rate not in RATES:
        raise ValueError(f"rate must be one of {', '.join(map(str, RATES))}, not {rate!r}")
    return 2 if encoding == "pcm16" else 1


def check_call_id(call_id: str) -> str:
    if not call_id.strip() or len(call_id) > 256 or any(c < " " or "\x7f" <= c <= "\x9f" for c in call_id):
        raise ValueError("a call ID must have 1 to 256 characters, and no control character")
    return call_id


def spelt(settings: Settings | None) -> dict[str, str]:
    return {k: str(v).lower() if isinstance(v, bool) else str(v) for k, v in (settings or {}).items()}


class Records(ABC):
    @abstractmethod
    async def _record(self, name: str, /, **fields: Any) -> None:
        """Sends one of `CallInput`'s records. Fields that are None are left out."""

    async def transcript(
        self,
        text: str,
        *,
        final: bool = True,
        party: Speaker = "CALLER",
        start_ms: int | None = None,
        end_ms: int | None = None,
        words: Iterable[tuple[str, int, int]] = (),
        language: str | None = None,
        at_ms: int | None = None,
    ) -> None:
        """Gives the words since the party's last final transcript. Each of `words` is (text, start_ms, end_ms)."""
        await self._record(
            "transcript",
            party=party,
            text=text,
            isFinal=final,
            startMs=start_ms,
            endMs=end_ms,
            words=[{"text": word, "startMs": start, "endMs": end} for word, start, end in words] or None,
            language=language,
            atMs=at_ms,
        )

    async def activity(
        self, kind: ActivityKind, *, text: str | None = None, tool_id: str | None = None, at_ms: int | None = None
    ) -> None:
        """Reports what the bot is doing."""
        await self._record("activity", kind=kind, text=text, toolId=tool_id, atMs=at_ms)

    async def control(
        self,
        kind: ControlKind,
        *,
        settings: Settings | None = None,
        message: str | None = None,
        fatal: bool | None = None,
        at_ms: int | None = None,
    ) -> None:
        """Instructs Turnstream. `settings` goes with SET, and `message` and `fatal` with ERROR."""
        await self._record("control", kind=kind, settings=spelt(settings), message=message, fatal=fatal, atMs=at_ms)

    async def expect(self, kind: AnswerKind, length: int | None = None, *, at_ms: int | None = None) -> None:
        """Says what form of answer the bot has asked for."""
        await self._record("control", kind="EXPECT", expectation={"kind": kind, "length": length}, atMs=at_ms)

    async def keypress(self, key: str, *, party: Speaker = "CALLER", at_ms: int | None = None) -> None:
        """Reports a key that came outside the audio."""
        await self._record("keypress", key=key, party=party, atMs=at_ms)

    async def voice(self, speaking: bool, *, party: Speaker = "CALLER", at_ms: int | None = None) -> None:
        """Reports speech that your own VAD found, which then replaces Turnstream's."""
        await self._record("voice", speaking=speaking, party=party, atMs=at_ms)

    async def end(self, message: str | None = None) -> None:
        """Ends the call, after any audio that a bot has queued. Its last events are still to come."""
        await self._record("end", outcome="ENDED", message=message)

    async def cancel(self, message: str | None = None) -> None:
        """Ends the call now."""
        await self._record("cancel", outcome="CANCELLED", message=message)
