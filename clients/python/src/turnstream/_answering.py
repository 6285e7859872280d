"""Runs a bot for each call that comes to a gateway."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import Literal

from ._client import Bot, Feed
from ._connection import ENDED, NO_SUCH_CALL, TAKEN, TurnstreamError, log
from ._events import CallSignal
from ._records import Encoding, sample_bytes

JOIN_TRIES = 5


async def answer_calls(
    answer: Callable[[Bot], Awaitable[object]],
    url: str | None = None,
    *,
    accept: Callable[[CallSignal], bool] = lambda started: True,
    rate: int = 16_000,
    encoding: Encoding = "pcm16",
    include: Iterable[Literal["audio", "transcripts", "activity", "projections"]] = (),
    hold: bool = False,
    token: str | None = None,
) -> None:
    """Joins each call under way and each new one, and awaits `answer` with its open `Bot`, until cancelled.

    `accept` chooses calls by their CALL_STARTED. Of several copies of a program, one gets each call.
    An exception in one call is logged, and the other calls go on.
    """
    sample_bytes(encoding, rate)
    bot = partial(Bot, url=url, rate=rate, encoding=encoding, include=include, hold=hold, exclusive=True, token=token)
    answering: set[str] = set()

    async def run(started: CallSignal) -> None:
        try:
            if accept(started) and (joined := await _join(partial(bot, started.call_id))):
                try:
                    await answer(joined)
                finally:
                    await joined.close()
        except Exception:
            log.exception("The bot of call %s failed", started.call_id)
        finally:
            answering.discard(started.call_id)

    tasks: set[asyncio.Task[None]] = set()
    try:
        async with Feed(url, types=["CALL_STARTED"], include=["live"], token=token) as feed:
            async for event in feed:
                if isinstance(event, CallSignal) and event.call_id not in answering:
                    answering.add(event.call_id)
                    tasks.add(task := asyncio.create_task(run(event)))
                    task.add_done_callback(tasks.discard)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def _join(new_bot: Callable[[], Bot]) -> Bot | None:
    """Returns None if the call is over or another bot has it."""
    for tries_left in reversed(range(JOIN_TRIES)):
        try:
            await (bot := new_bot()).open()
            return bot
        except TurnstreamError as error:
            if error.code in (TAKEN, ENDED, NO_SUCH_CALL):
                break
            if not tries_left:
                raise
            await asyncio.sleep(1)
    return None
