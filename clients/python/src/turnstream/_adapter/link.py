"""Keeps a call open on Turnstream for as long as a framework's call lasts, and never makes the framework wait."""

import asyncio
import time
from collections.abc import Awaitable, Callable

from .._client import Call
from .._connection import ENDED, TAKEN, TurnstreamError
from .._events import Connected, Event

AWAY_S, CHECK_S = 2.0, 0.1
FIRST_RETRY_S, LAST_RETRY_S = 1.0, 15.0
MAX_UNSENT = 3_000

Send = Callable[[Call], Awaitable[None]]


class Link:
    """A call that has been given up is never resumed, because its missed turns would be answered a second time."""

    def __init__(
        self,
        call_id: str,
        new_call: Callable[[str], Call],
        on_event: Callable[[Event], None],
        on_lost: Callable[[str], None],
    ) -> None:
        self.call_id = self._first_id = call_id
        self._calls = 1
        self._id_is_spent = False
        self._new_call, self._on_event, self._on_lost = new_call, on_event, on_lost
        self._unsent: asyncio.Queue[Send] | None = asyncio.Queue()
        self._first: Send | None = None
        self._doubt: str | None = None
        self._ending = False

    def send(self, send: Send) -> None:
        if self._unsent is not None:
            self._unsent.put_nowait(send)

    def begin_with(self, send: Send | None) -> None:
        """Sets what any later call is sent before its audio."""
        self._first = send

    def give_up(self, cause: str) -> None:
        self._doubt = cause

    def end(self, cancelled: bool) -> bool:
        """Returns whether there is a call whose end `run` will wait for."""
        self._ending = True
        self.send(Call.cancel if cancelled else Call.end)
        return self._unsent is not None

    async def run(self) -> None:
        retry_s = FIRST_RETRY_S
        while True:
            call, began = self._new_call(self.call_id), time.monotonic()
            if self._unsent is None:
                self._unsent, self._doubt = asyncio.Queue(), None
                if self._first:
                    self.send(self._first)
            try:
                try:
                    await self._carry(call, self._unsent)
                except Exception as error:  # Whatever has failed, the caller must still be answered.
                    self._id_is_spent |= isinstance(error, TurnstreamError) and error.code in (TAKEN, ENDED)
                    cause = str(error)
                else:
                    cause = "Turnstream has ended the call"
                self._unsent = None
                if self._ending:
                    return
                self._on_lost(cause)
            finally:
                await call.close()
            if self._id_is_spent:
                self._id_is_spent = False
                self._calls += 1
                self.call_id = f"{self._first_id[:240]}-{self._calls}"
            retry_s = FIRST_RETRY_S if time.monotonic() - began > LAST_RETRY_S else min(2 * retry_s, LAST_RETRY_S)
            await asyncio.sleep(retry_s)

    async def _carry(self, call: Call, unsent: asyncio.Queue[Send]) -> None:
        opened = asyncio.Event()
        work = self._read(call, opened), _write(call, opened, unsent), self._watch(call, unsent)
        tasks = [asyncio.create_task(each) for each in work]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _read(self, call: Call, opened: asyncio.Event) -> None:
        await call.open()
        opened.set()
        self._id_is_spent = True
        self._on_event(await anext(call))
        async for event in call:
            if isinstance(event, Connected) and not event.resumed:
                raise TurnstreamError("Turnstream has lost the call")
            self._on_event(event)

    async def _watch(self, call: Call, unsent: asyncio.Queue[Send]) -> None:
        # Counted in checks, so that a bot that blocks its own event loop, as in loading a model, keeps its call.
        away = 0
        while not self._doubt:
            await asyncio.sleep(CHECK_S)
            away = 0 if call.connected else away + 1
            if away * CHECK_S > AWAY_S:
                raise TurnstreamError(f"Turnstream has been out of reach for {AWAY_S:g} s")
            if unsent.qsize() > MAX_UNSENT:
                raise TurnstreamError("Turnstream is not taking the call's audio")
        raise TurnstreamError(self._doubt)


async def _write(call: Call, opened: asyncio.Event, unsent: asyncio.Queue[Send]) -> None:
    await opened.wait()
    while True:
        await (await unsent.get())(call)
