"""The client against a scripted gateway, for the faults that a real one cannot be made to show on cue."""

import asyncio
import json
from contextlib import asynccontextmanager
from urllib.parse import parse_qsl, urlsplit

import pytest
from turnstream import Bot, Call, Feed, TurnstreamError, _connection, answer_calls
from websockets.asyncio.server import serve


def scenario(test):
    """Runs a coroutine that takes a scripted gateway."""

    async def run(**arguments):
        async with asyncio.timeout(60), scripted() as gateway:
            await test(gateway, **arguments)

    return lambda monkeypatch: asyncio.run(run(**({"patch": monkeypatch} if test.__code__.co_argcount > 1 else {})))


class Gateway:
    def __init__(self):
        self.sockets = asyncio.Queue()

    async def handle(self, socket):
        socket.query = dict(parse_qsl(urlsplit(socket.request.path).query))
        self.sockets.put_nowait(socket)
        await socket.wait_closed()

    async def greet(self, **fields):
        socket = await self.sockets.get()
        await socket.send(json.dumps({"type": "CONNECTED", "callId": "c"} | fields))
        return socket

    async def opened(self, client):
        return (await asyncio.gather(client.open(), self.greet(resumed=False)))[1]


@asynccontextmanager
async def scripted():
    gateway = Gateway()
    async with serve(gateway.handle, "127.0.0.1", 0, close_timeout=0.1) as server:
        gateway.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/"
        yield gateway


def signal(event_id, kind="BEEP", call="c"):
    return json.dumps({"type": kind, "callId": call, "eventId": event_id, "atMs": 0})


async def received(socket, count):
    frames = [await socket.recv() for _ in range(count)]
    return [frame if isinstance(frame, bytes) else json.loads(frame) for frame in frames]


@scenario
async def test_a_call_resumes_with_its_key_and_gives_each_event_once(gateway):
    first = await gateway.opened(call := Call("c", gateway.url))
    await first.send(signal("1"))
    await first.close(1013, "stopping")
    second = await gateway.greet(resumed=True)
    for frame in [signal("1"), "not json", '{"type": "BEEP"}', signal("2", "CALL_ENDED")]:
        await second.send(frame)
    await second.close()
    assert [event.type async for event in call] == ["CONNECTED", "BEEP", "CONNECTED", "CALL_ENDED"]
    assert second.query == first.query and len(first.query["resume"]) >= 32
    await call.transcript("too late, and no error")


@scenario
async def test_a_call_that_the_server_has_forgotten_may_repeat_its_event_ids(gateway):
    socket = await gateway.opened(call := Call("c", gateway.url))
    await socket.send(signal("1"))
    await socket.close(1013)
    socket = await gateway.greet(resumed=False)
    await socket.send(signal("1"))
    await socket.close()
    assert [event.type async for event in call].count("BEEP") == 2


@scenario
async def test_after_a_gap_records_follow_with_their_times_moved_and_audio_is_dropped(gateway):
    first = await gateway.opened(call := Call("c", gateway.url, rate=8000))
    await call.control("SENSITIVE_START")
    await call.send_audio(bytes(1601))
    assert (await received(first, 2))[1] == bytes(1600)
    first.transport.abort()
    second = await gateway.sockets.get()
    await call.send_audio(bytes(1598) + b"ab")
    await call.transcript("old", start_ms=50, end_ms=250, words=[("old", 50, 250)])
    await second.send('{"type": "CONNECTED", "resumed": true, "atMs": 9000}')
    while not call.connected:
        await anext(call)
    await call.send_audio(b"c")
    await call.transcript("new", words=[("new", 300, 400)])
    sensitive, old, audio, new = await received(second, 4)
    assert (sensitive["kind"], audio) == ("SENSITIVE_START", b"bc")
    assert old == {"type": "transcript", "party": "CALLER", "text": "old", "isFinal": True, "endMs": 50}
    assert new["words"] == [{"text": "new", "startMs": 100, "endMs": 200}]
    await call.close()
    assert second.close_code == 1000


@scenario
async def test_an_end_that_may_have_been_lost_is_said_again(gateway):
    first = await gateway.opened(call := Call("c", gateway.url))
    await call.end("resolved")
    first.transport.abort()
    second = await gateway.greet(resumed=True)
    assert (await received(second, 1))[0]["message"] == "resolved"
    second.transport.abort()
    await (await gateway.sockets.get()).close(4410, "this call has ended")
    assert [event.type async for event in call] == ["CONNECTED", "CONNECTED"]


@scenario
async def test_a_call_that_ended_while_it_was_away_is_an_error(gateway):
    (await gateway.opened(call := Call("c", gateway.url))).transport.abort()
    await (await gateway.sockets.get()).close(4410, "this call has ended")
    with pytest.raises(TurnstreamError, match="this call has ended") as raised:
        [event async for event in call]
    assert raised.value.code == 4410
    with pytest.raises(TurnstreamError):
        await call.send_audio(bytes(2))


@scenario
async def test_a_call_that_was_taken_over_is_not_taken_back(gateway):
    await (await gateway.opened(call := Call("c", gateway.url))).close(4409, "the call has moved")
    with pytest.raises(TurnstreamError, match="moved"):
        [event async for event in call]
    assert gateway.sockets.empty()


@scenario
async def test_a_gateway_that_falls_silent_is_left(gateway, patch):
    patch.setattr(_connection, "PING_EVERY_S", 0.01)
    patch.setattr(_connection, "PONG_WITHIN_S", 0.05)
    (frozen := await gateway.opened(call := Call("c", gateway.url))).transport.pause_reading()
    assert (await gateway.greet(resumed=True)).query == frozen.query
    await call.close()


@scenario
async def test_a_bot_comes_back_although_its_old_seat_is_still_taken(gateway):
    (first := await gateway.opened(bot := Bot("a/b c", gateway.url, wait_s=2, token="t"))).transport.abort()
    await (await gateway.sockets.get()).close(4409, "this call has a bot already")
    await bot.say("Hello.", id="r1")
    await bot.send_audio(bytes(20_000))
    second = await gateway.greet()
    say, *audio = await received(second, 3)
    assert (say, b"".join(audio)) == ({"type": "say", "id": "r1", "text": "Hello."}, bytes(20_000))
    assert (
        first.request.path.startswith("/calls/a%2Fb%20c/bot?") and first.request.headers["Authorization"] == "Bearer t"
    )
    assert (first.query["wait"], second.query.get("wait")) == ("2000", None)
    await bot.close()


@scenario
async def test_reconnecting_is_given_up_in_the_end(gateway):
    socket = await gateway.opened(bot := Bot("c", gateway.url, reconnect_s=0.2))
    socket.server.close()
    with pytest.raises(TurnstreamError, match=r"cannot be reached|HTTP 503"):
        [event async for event in bot]


@scenario
async def test_a_feed_outlives_calls_and_gateways(gateway):
    async with Feed(gateway.url) as feed:
        await (socket := await gateway.sockets.get()).send(signal("1", "CALL_ENDED"))
        await socket.close()
        await (await gateway.sockets.get()).send(signal("2"))
        assert [(await anext(feed)).type for _ in range(2)] == ["CALL_ENDED", "BEEP"]


@scenario
async def test_one_calls_failure_does_not_stop_the_others_being_answered(gateway):
    answered = asyncio.Queue()

    async def answer(bot):
        answered.put_nowait(bot.call_id)
        raise RuntimeError("a bug in the bot")

    task = asyncio.create_task(answer_calls(answer, gateway.url, accept=lambda started: started.call_id != "theirs"))
    feed = await gateway.sockets.get()
    await feed.send(signal("taken", "CALL_STARTED", "taken"))
    await (await gateway.sockets.get()).close(4409)
    await feed.send(signal("theirs", "CALL_STARTED", "theirs"))
    for call in ["a", "b"]:
        await feed.send(signal(call, "CALL_STARTED", call))
        assert (await gateway.greet()).query["exclusive"] == "true"
        assert await answered.get() == call
    task.cancel()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"call_id": " "}, "call ID"),
        ({"call_id": "a\nb"}, "call ID"),
        ({"url": "127.0.0.1:8080"}, "must be like"),
        ({"url": "ws://127.0.0.1/?token=t"}, "give the token"),
        ({"rate": 9000}, "rate must be"),
        ({"encoding": "opus"}, "encoding must be"),
        ({"attributes": {"rate": "high"}}, "cannot name an attribute"),
    ],
)
def test_a_wrong_argument_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Call(**{"call_id": "c"} | arguments)
