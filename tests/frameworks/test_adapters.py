"""Each adapter inside its real framework, with a real `serve`. Calls run in real time, so the two run side by side."""

import asyncio

import pytest

pytest.importorskip("pipecat")
pytest.importorskip("livekit.agents")

import numpy as np
from serving import serving

from .livekit_bot import LiveKitBot, Receptionist
from .phone import LONG_REPLY, VOICE_RATE, relayed, until, voice
from .pipecat_bot import PipecatBot

ASK, OBJECT, FRIDAY, YES = "move my appointment", "no wait", "can you do friday instead", "yes please"
SHORT_REPLY = "Very well then."
PATIENT = {"media.timeout.ms": 60_000, "turn.watchdog.ms": 60_000}


def converse(server, scenario, kinds=(PipecatBot, LiveKitBot), settings=None, direct=False, **options):
    async def call(kind):
        bot = kind(**options)
        try:
            async with (
                relayed(server.http) as bot.relay,
                bot.running(server.http if direct else bot.relay.url, settings=PATIENT | (settings or {})),
            ):
                await bot.event("CALL_STARTED")
                await until(lambda: not bot.adapter.on_timer, "Turnstream decided")
                await scenario(bot)
        except Exception as error:
            events = [(event.type, event.raw.get("reason"), event.raw.get("text")) for event in bot.events]
            error.add_note(f"{kind.__name__}: {bot.history()}\n{bot.prompts}\n{events}")
            raise
        return bot

    async def calls():
        return await asyncio.gather(*map(call, kinds), return_exceptions=True)

    bots = asyncio.run(calls())
    if failures := [each for each in bots if isinstance(each, Exception)]:
        raise ExceptionGroup("a conversation failed", failures)
    return bots


def seconds(audio):
    return len(audio) / 2 / VOICE_RATE


def test_a_turn_gets_one_reply_mm_hm_leaves_it_playing_and_an_objection_stops_it(serve):
    async def scenario(bot):
        await bot.say(ASK)
        await bot.speaks(0.8)
        await bot.say("mm-hm")
        await bot.event("BACKCHANNEL")
        await bot.speaks(0.4)
        assert bot.prompts == [ASK] and not bot.seen("INTERRUPTION")
        await bot.say(OBJECT)
        await bot.has_said(SHORT_REPLY)
        await bot.pass_time(0.5)
        assert not bot.adapter.on_timer

    for bot in converse(serve, scenario, replies={ASK: LONG_REPLY * 3}):
        assert bot.prompts.count(ASK) == bot.prompts.count(OBJECT) == 1
        assert bot.said_by_caller() == [ASK, OBJECT]
        assert [role for role, _ in bot.history()][-2:] == ["user", "assistant"]
        assert seconds(bot.played) < seconds(voice(LONG_REPLY * 3)) / 2
        assert (bot.events[-1].outcome, bot.events[-1].summary.interruptions) == ("ENDED", 1)

        reported = bot.relay.activities()
        assert reported[0]["kind"] == "SPEECH_STARTED" and reported[0]["text"].startswith("I found your visit.")
        assert [each.get("text") for each in reported].count(SHORT_REPLY) == 1
        assert {"SPEECH_STOPPED", "RESPONSE_FINISHED"} == {each["kind"] for each in reported[-2:]}
        sent = np.frombuffer(bot.relay.audio, np.int16)[1::2] / 32768
        played = np.frombuffer(bot.played, np.int16) / 32768
        assert np.sum(sent**2) / 16_000 == pytest.approx(np.sum(played**2) / VOICE_RATE, rel=0.3)


def test_a_reply_goes_on_after_a_noise_that_gets_no_answer(serve):
    async def scenario(bot):
        await bot.say(ASK)
        await bot.speaks(1.8)
        await bot.say(FRIDAY, heard_as="")
        await bot.event("INTERRUPTION")
        await until(lambda: not bot.speaking, "the bot stopped")
        await bot.event("FALSE_INTERRUPTION")
        await bot.has_said("Monday or Tuesday.")

    for bot in converse(serve, scenario, replies={ASK: LONG_REPLY}, settings={"interruption.false.ms": 1000}):
        assert bot.prompts == bot.said_by_caller() == [ASK]
        assert " ".join(text for role, text in bot.history() if role == "assistant").split() == LONG_REPLY.split()
        assert seconds(bot.played) >= seconds(voice(LONG_REPLY)) - 0.1


def test_a_caller_who_goes_on_gets_one_reply_and_late_words_reach_the_history(serve):
    async def scenario(bot):
        bot.may_answer.clear()
        await bot.say(ASK)
        await bot.event("TURN_ENDED")
        await bot.say(FRIDAY, heard_as="can you do friday", final=False)
        assert (await bot.event("TURN_ENDED", 2)).continues_turn == 1
        bot.transcribe(FRIDAY)
        await bot.event("TURN_AMENDED")
        bot.may_answer.set()
        await bot.has_said(SHORT_REPLY)
        await bot.pass_time(0.5)

    settings = {"turn.stop": "silence", "turn.words.wait.ms": 0, "turn.continue.ms": 60_000}
    for bot in converse(serve, scenario, settings=settings):
        assert " ".join(bot.said_by_caller()) == f"{ASK} {FRIDAY}"
        assert seconds(bot.played) == pytest.approx(seconds(voice(SHORT_REPLY)), abs=0.2)


def test_keys_make_a_turn_and_tool_calls_are_reported(serve):
    async def scenario(bot):
        await bot.adapter.expect("DIGITS", 2)
        await bot.press("4")
        await bot.press("2")
        await bot.has_said(SHORT_REPLY)

    for bot in converse(serve, scenario, replies={"DTMF: 42": None}):
        assert (bot.said_by_caller(), bot.seen("TURN_ENDED")[0].reason) == (["DTMF: 42"], "EXPECTATION")
        tools = [(each["kind"], each["toolId"]) for each in bot.relay.activities() if "toolId" in each]
        assert tools == [("TOOL_STARTED", "tool-1"), ("TOOL_FINISHED", "tool-1")]


def test_a_livekit_agent_that_is_handed_the_call_gets_its_turns(serve):
    async def scenario(bot):
        bot.in_step = False  # A handoff may cost the recogniser a few frames.
        bot.adapter.update_agent(Receptionist())
        await bot.pass_time(0.3)
        await bot.say(ASK)
        await bot.has_said(SHORT_REPLY)

    (bot,) = converse(serve, scenario, kinds=[LiveKitBot])
    assert bot.said_by_caller() == [event.text for event in bot.seen("TURN_ENDED")] == [ASK]


def test_a_call_outlasts_a_dropped_socket_and_an_outage_with_a_recogniser_that_needs_a_vad(serve):
    async def scenario(bot):
        bot.relay.cut()
        assert (await bot.event("CONNECTED", 2)).resumed
        await bot.say(ASK)
        await bot.has_said("First.")
        first_id, bot.relay.refusing = bot.adapter.call_id, True
        await bot.adapter.control("SET", settings={"turn.stop": "silence"})
        bot.relay.cut()
        await until(lambda: bot.adapter.on_timer, "the timer took over")
        await bot.pass_time(0.5)
        await bot.say(FRIDAY)
        await bot.has_said("Second.")
        bot.relay.refusing = False
        await until(lambda: not bot.adapter.on_timer, "Turnstream took over again")
        await bot.say(YES)
        await bot.has_said(SHORT_REPLY)
        assert (bot.seen("TURN_ENDED")[-1].call_id, bot.seen("TURN_ENDED")[-1].reason) == (f"{first_id}-2", "SILENCE")

    for bot in converse(serve, scenario, replies={ASK: "First.", FRIDAY: "Second."}, segmented=True):
        assert bot.said_by_caller() == [ASK, FRIDAY, YES]


def test_words_are_answered_when_the_gateway_is_up_but_no_events_come(serve, caplog):
    async def scenario(bot):
        bot.relay.silent = True
        await bot.pass_time(2)
        await bot.say(ASK)
        await bot.has_said(SHORT_REPLY)

    for bot in converse(serve, scenario):
        assert bot.prompts == [ASK]
    assert caplog.text.count("has sent no event") == 2


def test_a_server_that_is_killed_in_mid_turn_does_not_end_the_call(caplog):
    talking = []

    async def scenario(bot):
        saying = asyncio.create_task(bot.say(ASK))
        await bot.event("TURN_STARTED")
        talking.append(bot)
        await until(lambda: len(talking) == 2, "both callers began a turn")
        server.process.kill()
        await saying
        await bot.speaks(0.5)
        assert bot.adapter.on_timer
        await bot.say("mm-hm")
        await bot.speaks(1)
        await bot.say(OBJECT)
        await bot.has_said(SHORT_REPLY)

    with serving("--set", "turn.stop=external") as server:
        bots = converse(server, scenario, direct=True, replies={ASK: LONG_REPLY * 3})
    for bot in bots:
        assert bot.prompts == bot.said_by_caller() == [ASK, OBJECT]
        assert seconds(bot.played) < seconds(voice(LONG_REPLY * 3)) / 2
    assert "goes on under a plain silence timer" in caplog.text
