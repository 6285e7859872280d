"""The Python package's client, in both roles, against a real `serve`."""

import asyncio
import uuid

import pytest
from serving import sample_tracks
from turnstream import Audio, Bot, Call, Connected, Notice, Played, Reply, Rules, TurnstreamError

CALLER = sample_tracks()[0]
SILENCE = b"\xff" * 8000
TELEPHONE = {"encoding": "mulaw", "rate": 8000}
SETTINGS = {"turn.stop": "silence", "turn.silence.ms": 1500, "media.timeout.ms": 60_000}


def run(coroutine):
    return asyncio.run(asyncio.wait_for(coroutine, 90))


def new_call(serve, **options):
    return Call(f"call {uuid.uuid4()}", serve.http, **TELEPHONE, settings=SETTINGS, **options)


async def first(items, kind, type=None):
    async for item in items:
        if isinstance(item, kind) and (type is None or item.type == type):
            return item
    raise AssertionError(f"no {type or kind.__name__} came")


async def ask(call):
    await call.send_audio(CALLER[55_000:66_000])
    await call.transcript("move my appointment")
    await call.send_audio(SILENCE * 3)


def test_a_bot_answers_a_call_and_the_caller_hears_it(serve):
    async def converse():
        async with new_call(serve) as call, Bot(call.call_id, serve.http, **TELEPHONE) as bot:
            await ask(call)
            await call.pause()
            items = Rules().follow(bot)
            assert (await first(items, Reply)).text == "move my appointment"
            await bot.say("Sure.", id="r1")
            await bot.send_audio(CALLER[56_000:60_000])
            await bot.done()
            await bot.end("resolved")
            played = await first(items, Played)
            assert (played.id, played.heard_ms, played.cleared) == ("r1", 500, False)
            events = [event async for event in call]
        assert sum(len(event.data) for event in events if isinstance(event, Audio)) >= 4000
        assert (events[-1].message, events[-1].summary.turns) == ("resolved", 1)

    run(converse())


def test_a_call_goes_on_over_a_new_socket(serve):
    async def converse():
        async with new_call(serve, attributes={"queue": "a&b=ü"}) as call:
            await ask(call)
            before = [await anext(call) for _ in range(3)]
            call._socket.transport.abort()
            while not (isinstance(before[-1], Connected) and before[-1].resumed):
                before.append(await anext(call))
            await call.send_audio(SILENCE * 3)
            await ask(call)
            await call.end()
            return before + [event async for event in call]

    events = run(converse())
    turns = [(event.turn, event.text) for event in events if event.type == "TURN_ENDED"]
    assert turns == [(1, "move my appointment"), (2, "move my appointment")]
    assert (events[-1].outcome, events[-1].attributes["queue"]) == ("ENDED", "a&b=ü")


def test_the_gateway_takes_every_message_and_names_a_wrong_one(serve, caplog):
    async def converse():
        async with new_call(serve) as call, Bot(call.call_id, serve.http) as bot:
            for client in [call, bot]:
                await client.transcript("hi", final=False, start_ms=0, end_ms=9, words=[("hi", 0, 9)], language="en")
                await client.activity("TOOL_STARTED", tool_id="t", at_ms=0)
                await client.control("SET", settings={"projections": True})
                await client.control("ERROR", message="a test", fatal=False)
                await client.expect("DIGITS", 4)
                await client.expect("YES_NO")
                await client.keypress("7")
                await client.voice(False)
            await bot.press("1")
            await bot.mark("m")
            await bot.clear()
            await bot.release()
            await bot.activity("SINGING")
            assert "kind must be one of" in (await first(bot, Notice, "REFUSED")).message
            await call.cancel()
            return [event async for event in call]

    events = run(converse())
    assert [event for event in events if event.type in ("REFUSED", "WARNING")] == []
    assert events[-1].outcome == "CANCELLED"
    assert "kind must be one of" in caplog.text


@pytest.mark.parametrize(
    ("client", "code", "cause"),
    [
        (lambda url: Bot("nobody", url), 4404, "no such call"),
        (lambda url: Call("c", url, settings={"eagernes": 1}), 4400, "eagernes"),
        (lambda url: Call("c", f"{url}/elsewhere"), 404, "HTTP 404"),
    ],
)
def test_a_refusal_is_an_error_that_names_the_cause(serve, client, code, cause):
    with pytest.raises(TurnstreamError, match=cause) as raised:
        run(client(serve.http).open())
    assert raised.value.code == code
