"""A WebSocket to the gateway that reconnects, and gives each event once."""

import asyncio
import json
import logging
import os
import random
import time
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, ClassVar, Self
from urllib.parse import urlencode, urlsplit, urlunsplit

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from ._events import Audio, Connected, Event, Notice, parse_event
from ._repeats import Repeats

log = logging.getLogger("turnstream")

DEFAULT_URL = "ws://127.0.0.1:8080"
OPEN_S = 5
# Together under `media.timeout.ms`, so that a call can leave a gateway that died without a word.
PING_EVERY_S, PONG_WITHIN_S = 1, 3
MAX_UNREAD = 10_000
NORMAL, NO_SUCH_CALL, TAKEN, ENDED = 1000, 4404, 4409, 4410


class TurnstreamError(Exception):
    """Turnstream could not be reached, or refused. `code` is the close code or HTTP status, if there was one."""

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        self.code = code


def address(url: str | None) -> str:
    """The gateway's `ws://` or `wss://` address."""
    parts = urlsplit(url or os.environ.get("TURNSTREAM_URL") or DEFAULT_URL)
    scheme = {"http": "ws", "https": "wss"}.get(parts.scheme, parts.scheme)
    if scheme not in ("ws", "wss") or not parts.hostname or parts.port == 0:
        raise ValueError(f"Turnstream's URL must be like {DEFAULT_URL}")
    if parts.query or parts.fragment or "@" in parts.netloc:
        raise ValueError("Turnstream's URL takes no query or password; give the token as `token`")
    return urlunsplit((scheme, parts.netloc, parts.path.rstrip("/"), "", ""))


class Connection:
    _GREETS: ClassVar[bool] = True
    _FINAL_CODES: ClassVar[frozenset[int]] = frozenset({400, 401, 403, 4400, ENDED})

    def __init__(
        self, url: str | None, path: str, query: Mapping[str, Any], token: str | None, reconnect_s: float
    ) -> None:
        self._address = address(url)
        self._path = path
        self._query = {name: value for name, value in query.items() if value is not None}
        token = token or os.environ.get("TURNSTREAM_GATEWAY_TOKEN")
        self._headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        self._reconnect_s = reconnect_s
        self._repeats = Repeats()
        self._unread: deque[Event] = deque(maxlen=MAX_UNREAD)
        self._overflowed = False
        self._arrived = asyncio.Event()
        self._socket: ClientConnection | None = None
        self._task: asyncio.Task[None] | None = None
        self._saw_end = False

    @property
    def connected(self) -> bool:
        """False before the connection is open, while it is being made again, and after its end."""
        return self._socket is not None

    async def open(self) -> None:
        """Connects, or raises `TurnstreamError`. Only a connection that has once been open is tried again."""
        if self._task:
            raise RuntimeError("a connection can be opened only once")
        self._task = asyncio.create_task(self._run(await self._dial()))
        self._task.add_done_callback(self._finished)

    async def close(self) -> None:
        """Closes the socket. Events that have already come can still be read."""
        socket = self._socket
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])
        if socket:
            await socket.close()

    async def __aenter__(self) -> Self:
        await self.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        while not self._unread:
            if self._is_over():
                raise StopAsyncIteration
            self._arrived.clear()
            await self._arrived.wait()
        return self._unread.popleft()

    def _is_over(self) -> bool:
        """Whether the connection has ended in good order. Raises the cause if it has failed."""
        if not self._task:
            raise RuntimeError("open the connection first, with `async with` or `await open()`")
        if self._task.done() and not self._task.cancelled() and (error := self._task.exception()):
            raise error
        return self._task.done()

    def _finished(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled():
            task.exception()  # It is raised to whoever reads or sends next, so asyncio need not log it.
        self._socket = None
        self._arrived.set()

    async def _greeted(self, socket: ClientConnection, greeting: Connected) -> None:
        """Sends what must come first on a new socket."""

    def _expects_end(self) -> bool:
        """Whether it is no failure to come back and find that the call has ended."""
        return True

    def _open_s(self) -> float:
        """How long the gateway may take over its first message."""
        return OPEN_S

    async def _dial(self) -> ClientConnection:
        socket = None
        try:
            socket = await connect(
                f"{self._address}{self._path}?{urlencode(self._query)}",
                additional_headers=self._headers,
                compression=None,
                open_timeout=OPEN_S,
                ping_interval=None,
                close_timeout=1,
                max_size=2**22,
            )
            if self._GREETS:
                async with asyncio.timeout(self._open_s()):
                    while not isinstance(greeting := self._read(await socket.recv()), Connected):
                        if greeting and greeting.type != "REFUSED":
                            self._keep(greeting)
                if greeting.resumed is False:
                    self._repeats = Repeats()
                self._keep(greeting)
                await self._greeted(socket, greeting)
        except BaseException as error:
            if socket:
                socket.transport.abort()  # An orderly close would hang up the call.
            if isinstance(error, OSError | EOFError | WebSocketException):
                raise self._explain(error) from error
            raise
        self._socket = socket
        return socket

    async def _run(self, socket: ClientConnection) -> None:
        while True:
            lost = await self._listen(socket)
            self._socket = None
            if self._saw_end or (lost.code == NORMAL and self._GREETS):
                return
            try:
                if lost.code == TAKEN:
                    raise lost
                socket = await self._redial(lost)
            except TurnstreamError as error:
                if error.code == ENDED and self._expects_end():
                    return
                raise

    async def _redial(self, lost: TurnstreamError) -> ClientConnection:
        deadline, delay = time.monotonic() + self._reconnect_s, 0.05
        if self._reconnect_s and lost.code not in self._FINAL_CODES:
            log.warning("%s; reconnecting", lost)
        while lost.code not in self._FINAL_CODES and time.monotonic() < deadline:
            await asyncio.sleep(delay * random.uniform(0.5, 1))
            delay = min(2 * delay, 1)
            try:
                return await self._dial()
            except TurnstreamError as error:
                lost = error
        raise lost

    async def _listen(self, socket: ClientConnection) -> TurnstreamError:
        watchdog = asyncio.create_task(_abort_if_silent(socket))
        try:
            while True:
                event = self._read(await socket.recv())
                if event and self._repeats.is_new(event):
                    self._keep(event)
        except ConnectionClosed as closed:
            return self._explain(closed)
        finally:
            watchdog.cancel()

    def _read(self, frame: str | bytes) -> Event | None:
        try:
            return Audio(data=frame) if isinstance(frame, bytes) else parse_event(json.loads(frame))
        except (ValueError, TypeError, RecursionError) as error:
            log.warning("Skipped a message from %s: %s", self._address, error)
            return None

    def _keep(self, event: Event) -> None:
        if isinstance(event, Notice) and event.message and self._GREETS:
            log.warning("Turnstream answered %s on call %s: %s", event.type, event.call_id, event.message)
        if len(self._unread) == MAX_UNREAD and not self._overflowed:
            self._overflowed = True
            log.warning("%d events from Turnstream are unread, so the oldest are being dropped", MAX_UNREAD)
        self._saw_end |= self._GREETS and event.type == "CALL_ENDED"
        self._unread.append(event)
        self._arrived.set()

    def _explain(self, error: BaseException) -> TurnstreamError:
        where = f"Turnstream at {self._address}"
        if isinstance(error, ConnectionClosed) and error.rcvd:
            code = error.rcvd.code
            return TurnstreamError(f"{where} closed the connection ({code:d}): {error.rcvd.reason}", code)
        if isinstance(error, ConnectionClosed):
            return TurnstreamError(f"The connection to {where} dropped")
        if isinstance(error, InvalidStatus):
            status = error.response.status_code
            hint = "; check the token" if status in (401, 403) else ""
            return TurnstreamError(f"{where} answered HTTP {status}{hint}", status)
        return TurnstreamError(f"{where} cannot be reached: {str(error) or 'it did not answer in time'}")


async def _abort_if_silent(socket: ClientConnection) -> None:
    with suppress(ConnectionClosed):
        while True:
            await asyncio.sleep(PING_EVERY_S)
            pong = None
            try:
                async with asyncio.timeout(PONG_WITHIN_S):
                    pong = asyncio.ensure_future(await socket.ping())
                    await asyncio.shield(pong)
            except TimeoutError:
                # If it was our own event loop that stood still, the pong is here by now.
                if not (pong and pong.done()):
                    socket.transport.abort()
