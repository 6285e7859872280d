"""The gateway's three routes: bringing a call, answering one, and reading events."""

import asyncio
import json
import math
import secrets
from collections import deque
from collections.abc import Awaitable, Iterable, Mapping
from contextlib import suppress
from typing import Any, Literal
from urllib.parse import quote

from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed

from ._connection import Connection, TurnstreamError
from ._events import Connected
from ._records import Encoding, Records, Settings, check_call_id, sample_bytes, spelt

FRAME_BYTES = 16_384
MAX_WAITING = 10_000
PARAMETERS = {"encoding", "rate", "channels", "include", "events", "wav", "resume", "inbound", "direction", "call.id"}

Message = dict[str, Any] | bytes


class Sender(Connection, Records):
    """A connection to one call. What it is given while it reconnects waits, and is then sent in order."""

    def __init__(
        self, url: str | None, call_id: str, route: str, query: Mapping[str, Any], token: str | None, reconnect_s: float
    ) -> None:
        super().__init__(url, f"/calls/{quote(check_call_id(call_id), safe='')}{route}", query, token, reconnect_s)
        self.call_id = call_id
        self._waiting: deque[Message] = deque()

    async def _record(self, name: str, /, **fields: Any) -> None:
        await self._send({"type": name} | {key: value for key, value in fields.items() if value is not None})

    async def _send(self, message: Message) -> None:
        if self._is_over():
            return  # The far end may hang up at any moment, so this is no mistake of the sender's.
        if socket := self._socket:
            with suppress(ConnectionClosed):
                return await socket.send(self._frame(message))
        if len(self._waiting) == MAX_WAITING:
            raise TurnstreamError(f"{MAX_WAITING} messages are already waiting for a reconnect")
        self._waiting.append(message)

    def _frame(self, message: Message) -> str | bytes:
        return message if isinstance(message, bytes) else json.dumps(message)

    async def _greeted(self, socket: ClientConnection, greeting: Connected) -> None:
        while self._waiting:
            await socket.send(self._frame(self._waiting[0]))
            self._waiting.popleft()


class Call(Sender):
    """Brings a call: its audio and words go in, and its events come out. Closing it hangs up.

    Times that you give count from the first sample that you sent, however often it has reconnected.
    """

    def __init__(
        self,
        call_id: str,
        url: str | None = None,
        *,
        rate: int = 16_000,
        encoding: Encoding = "pcm16",
        channels: Literal[0, 1, 2] = 1,
        outbound: bool = False,
        settings: Settings | None = None,
        attributes: Mapping[str, str] | None = None,
        include: Iterable[Literal["transcripts", "activity", "projections"]] = (),
        resume_key: str | None = None,
        token: str | None = None,
        reconnect_s: float = 30,
    ) -> None:
        for name in attributes or {}:
            if name in PARAMETERS or name == "token" or name.startswith("set."):
                raise ValueError(f"{name!r} is a parameter of the gateway, and cannot name an attribute")
        query = {
            "encoding": encoding,
            "rate": rate,
            "channels": channels,
            "direction": "outbound" if outbound else None,
            "include": _listed(include),
            "resume": resume_key or secrets.token_urlsafe(24),
            **{f"set.{name}": value for name, value in spelt(settings).items()},
            **(attributes or {}),
        }
        super().__init__(url, call_id, "", query, token, reconnect_s)
        self._step = sample_bytes(encoding, rate) * channels
        self._bytes_per_s = self._step * rate
        self._partial = b""
        self._position = 0
        self._zero_ms = 0
        self._unconfirmed = 0
        self._pong: Awaitable[float] | None = None
        # A new connection knows none of these, so they are said again.
        self._standing: dict[Literal["sensitive", "pause", "end"], Message] = {}

    async def send_audio(self, data: bytes) -> None:
        """Sends samples, with no header. While it reconnects they are dropped, and the gap counts as silence."""
        if not self._step:
            raise ValueError("a call with channels=0 has no audio")
        if self._is_over() or "end" in self._standing:
            return
        # Only whole samples are sent, so that a new connection never begins in the middle of one.
        data = self._partial + data
        whole = len(data) - len(data) % self._step
        self._partial = data[whole:]
        size = min(FRAME_BYTES, self._bytes_per_s // self._step // 4 * self._step)
        for start in range(0, whole, size):
            frame = data[start : min(start + size, whole)]
            self._standing.pop("pause", None)
            self._position += len(frame)
            if socket := self._socket:
                with suppress(ConnectionClosed):
                    await socket.send(frame)
                    await self._keep_pace(socket, len(frame))

    async def pause(self) -> None:
        """Lets the call's clock run in real time until you next send audio."""
        await self._record("pause")

    async def _keep_pace(self, socket: ClientConnection, sent: int) -> None:
        """Stays within two seconds of what the gateway has read, or a file's audio would hold up the pings."""
        self._unconfirmed += sent
        if self._unconfirmed >= self._bytes_per_s:
            self._unconfirmed = 0
            if self._pong:
                await asyncio.shield(self._pong)
            self._pong = await socket.ping()

    async def _send(self, message: Message) -> None:
        match message:
            case {"type": "pause"}:
                self._standing["pause"] = message
            case {"type": "end" | "cancel"}:
                self._standing["end"] = message
            case {"kind": "SENSITIVE_START"}:
                self._standing["sensitive"] = message
            case {"kind": "SENSITIVE_END"}:
                self._standing.pop("sensitive", None)
        await super()._send(message)

    async def _greeted(self, socket: ClientConnection, greeting: Connected) -> None:
        self._pong = None
        self._zero_ms = self._position * 1000 // self._bytes_per_s if self._step else greeting.at_ms
        for name, message in self._standing.items():
            if message in self._waiting:
                continue
            if name == "sensitive":
                self._waiting.appendleft(message)
            else:
                self._waiting.append(message)
        await super()._greeted(socket, greeting)

    def _expects_end(self) -> bool:
        return "end" in self._standing

    def _frame(self, message: Message) -> str | bytes:
        return super()._frame(message if isinstance(message, bytes) else _shifted(message, self._zero_ms))


def _shifted(message: dict[str, Any], zero_ms: int) -> dict[str, Any]:
    """Counts times from the connection's zero. One that lies before it cannot be said, and is left out."""
    shifted = {key: value for key, value in message.items() if key not in ("atMs", "startMs", "endMs", "words")}
    shifted |= {key: message[key] - zero_ms for key in ("atMs", "startMs", "endMs") if message.get(key, -1) >= zero_ms}
    if (words := message.get("words")) and all(word["startMs"] >= zero_ms for word in words):
        shifted["words"] = [_shifted(word, zero_ms) for word in words]
    return shifted


class Bot(Sender):
    """Answers a call that something else has brought. Closing it leaves the call running."""

    def __init__(
        self,
        call_id: str,
        url: str | None = None,
        *,
        rate: int = 16_000,
        encoding: Encoding = "pcm16",
        include: Iterable[Literal["audio", "transcripts", "activity", "projections"]] = (),
        hold: bool = False,
        wait_s: float = 0,
        exclusive: bool = False,
        token: str | None = None,
        reconnect_s: float = 30,
    ) -> None:
        sample_bytes(encoding, rate)
        query = {
            "encoding": encoding,
            "rate": rate,
            "include": _listed(include),
            "hold": "true" if hold else None,
            "wait": round(wait_s * 1000) or None,
            "exclusive": "true" if exclusive else None,
        }
        super().__init__(url, call_id, "/bot", query, token, reconnect_s)

    def _open_s(self) -> float:
        return super()._open_s() + int(self._query.get("wait", 0)) / 1000

    async def _greeted(self, socket: ClientConnection, greeting: Connected) -> None:
        self._query.pop("wait", None)
        if greeting.state and greeting.state.agent_has_spoken:
            self._query.pop("hold", None)
        await super()._greeted(socket, greeting)

    async def say(self, text: str | None = None, *, id: str | None = None) -> None:
        """Begins a response, whose audio follows. `Played` repeats the `id`."""
        await self._record("say", id=id, text=text)

    async def send_audio(self, data: bytes) -> None:
        """Queues mono samples in the connection's format, or a WAV file, of any length."""
        for start in range(0, len(data), FRAME_BYTES):
            await self._send(bytes(data[start : start + FRAME_BYTES]))

    async def words(self, text: str, *, start_ms: int | None = None) -> None:
        """Adds text to the open response. It is spoken from `start_ms`, or in the audio that you send next."""
        await self._record("words", text=text, startMs=start_ms)

    async def done(self) -> None:
        """Ends the response."""
        await self._record("done")

    async def mark(self, name: str) -> None:
        """Asks for a MARK notice once the audio before this has played."""
        await self._record("mark", name=name)

    async def press(self, keys: str) -> None:
        """Plays the keys' tones, in order with the audio."""
        await self._record("press", keys=keys)

    async def clear(self) -> None:
        """Drops the audio that has not been heard."""
        await self._record("clear")

    async def resume(self) -> None:
        """Goes on with what the last interruption cut short."""
        await self._record("resume")

    async def release(self) -> None:
        """Plays the audio that `hold` is keeping back."""
        self._query.pop("hold", None)
        await self._record("release")


class Feed(Connection):
    """Reads the events of every call, or of one, from now on. Those that come while it reconnects are missed."""

    _GREETS = False

    def __init__(
        self,
        url: str | None = None,
        *,
        call_id: str | None = None,
        types: Iterable[str] = (),
        include: Iterable[Literal["live", "transcripts", "activity", "projections"]] = (),
        token: str | None = None,
        reconnect_s: float = math.inf,
    ) -> None:
        query = {"call": call_id, "types": _listed(types), "include": _listed(include)}
        super().__init__(url, "/events", query, token, reconnect_s)


def _listed(include: Iterable[str]) -> str | None:
    return (include if isinstance(include, str) else ",".join(include)) or None
