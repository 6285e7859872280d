"""Runs each example orchestrator against `serve`, and reads what it prints."""

import asyncio
import itertools
import queue
import subprocess
import sys
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

import pytest
from confluent_kafka import Producer
from serving import LAUNCHER, ROOT, SAMPLE_CALL
from turnstream import Call, Reply, Rules, Stop
from turnstream._framing import Encoder

PATIENCE_S = 90
EXAMPLES = {"java": ROOT / "examples/Orchestrator.java", "python": ROOT / "examples/orchestrator.py"}
ENCODERS = {topic: Encoder(topic) for topic in ["turn-events", "call-signals"]}


def command(language):
    if language == "python":
        return [sys.executable, EXAMPLES[language]]
    launcher = Path(LAUNCHER).resolve()
    home = ROOT / "app/target/dist/unpacked/turnstream" if launcher.parent == ROOT.resolve() else launcher.parents[1]
    return ["java", "-cp", f"{home}/lib/*", EXAMPLES[language]]


def event(call, kind, at_ms, **fields):
    topic = "call-signals" if kind.startswith("CALL") else "turn-events"
    record = {"callId": call, "eventId": f"{call}:{at_ms}:{kind}", "type": kind, "party": "CALLER", "atMs": at_ms}
    return topic, record | fields


class Bot:
    """A running example, and a way to send it records."""

    def __init__(self, process, server):
        self.process = process
        self.producer = Producer({"bootstrap.servers": server.kafka, "enable.idempotence": True})
        self.lines = queue.Queue()
        self.times = itertools.count(1_000_000)
        threading.Thread(target=lambda: [self.lines.put(line.rstrip()) for line in process.stdout], daemon=True).start()

    def send(self, *events):
        for topic, record in events:
            value = ENCODERS[topic].encode(record)
            # One partition a topic, so that a last record's answer shows that all before it were read.
            self.producer.produce(f"turnstream.{topic}", key=record["callId"], value=value, partition=0)
        assert self.producer.flush(PATIENCE_S) == 0

    def catch_up(self, resend_s=PATIENCE_S):
        """Returns the lines printed up to the answers to a new record on each topic."""
        call, lines, deadline = f"probe-{uuid.uuid4()}", [], time.monotonic() + PATIENCE_S
        while self.process.poll() is None and time.monotonic() < deadline:
            self.send(event(call, "INTERRUPTION", next(self.times)), event(call, "CALLER_IDLE", next(self.times)))
            with suppress(queue.Empty):
                while not all(any(line.startswith(f"{call} {act}") for line in lines) for act in ["stop", "prompt"]):
                    lines.append(self.lines.get(timeout=resend_s))
                return lines
        raise AssertionError(f"the example did not answer; it printed {lines}")

    def answers(self, call, *events):
        self.send(*events)
        return [line.removeprefix(f"{call} ") for line in self.catch_up() if line.startswith(f"{call} ")]


@pytest.fixture(scope="module", params=EXAMPLES)
def bot(request, serve):
    with subprocess.Popen([*command(request.param), serve.kafka], stdout=subprocess.PIPE, text=True) as process:
        try:
            running = Bot(process, serve)
            running.catch_up(
                resend_s=0.5
            )  # It begins at the topics' ends, so it misses what comes before it has joined.
            yield running
        finally:
            process.terminate()


@pytest.fixture
def call():
    return f"call-{uuid.uuid4()}"


def test_prepares_when_the_end_is_likely_and_speaks_when_it_comes(bot, call):
    assert bot.answers(call, event(call, "TURN_END_LIKELY", 900, text="my card")) == ["prepare: my card"]
    assert bot.answers(call, event(call, "TURN_ENDED", 1100, text="my card")) == ["speak: You said: my card"]


def test_prepares_again_when_the_words_have_changed(bot, call):
    events = event(call, "TURN_END_LIKELY", 900, text="my"), event(call, "TURN_ENDED", 1100, text="my card")
    assert bot.answers(call, *events) == ["prepare: my", "prepare: my card", "speak: You said: my card"]


def test_drops_its_draft_when_the_turn_resumes(bot, call):
    events = event(call, "TURN_END_LIKELY", 900), event(call, "TURN_RESUMED", 950), event(call, "TURN_ENDED", 2000)
    assert bot.answers(call, *events) == ["prepare:", "prepare:", "speak: I heard you."]


def test_stops_on_an_interruption_but_not_a_backchannel(bot, call):
    assert bot.answers(call, event(call, "BACKCHANNEL", 500)) == []
    assert bot.answers(call, event(call, "INTERRUPTION", 900)) == ["stop: the caller has cut in"]


@pytest.mark.parametrize("reason", ["NO_WORDS", "WATCHDOG"])
def test_resumes_and_does_not_reply_after_a_false_interruption(bot, call, reason):
    events = event(call, "FALSE_INTERRUPTION", 900), event(call, "TURN_ENDED", 900, turn=1, reason=reason)
    assert bot.answers(call, *events) == ["resume: that was only a noise"]


def test_joins_a_continued_turn_to_the_amended_one(bot, call):
    events = (
        event(call, "TURN_ENDED", 900, turn=1, text="my"),
        event(call, "TURN_AMENDED", 950, turn=1, text="my card"),
        event(call, "TURN_ENDED", 2000, turn=2, continuesTurn=1, text="is lost"),
    )
    assert bot.answers(call, *events)[2:] == [
        "amend: my card",
        "retract: the caller has gone on",
        "prepare: my card is lost",
        "speak: You said: my card is lost",
    ]


def test_still_replies_when_only_a_noise_continued_the_turn(bot, call):
    events = (
        event(call, "TURN_ENDED", 900, turn=1, text="my pin", keys="12"),
        event(call, "TURN_ENDED", 2000, turn=2, continuesTurn=1, reason="NO_WORDS"),
    )
    assert bot.answers(call, *events)[2::2] == ["retract: the caller has gone on", "speak: You said: my pin 12"]


def test_replies_when_a_noise_turns_out_to_have_words(bot, call):
    events = (
        event(call, "FALSE_INTERRUPTION", 900, turn=1),
        event(call, "TURN_ENDED", 900, turn=1, reason="NO_WORDS"),
        event(call, "TURN_AMENDED", 950, turn=1, text="no"),
    )
    assert bot.answers(call, *events)[1:] == ["stop: the caller has cut in", "prepare: no", "speak: You said: no"]


def test_does_not_reply_over_a_caller_who_has_begun_again(bot, call):
    events = (
        event(call, "TURN_ENDED", 900, turn=1, text="my card", reason="NEXT_TURN"),
        event(call, "TURN_ENDED", 2000, turn=2, text="is lost"),
    )
    assert bot.answers(call, *events) == ["prepare: my card is lost", "speak: You said: my card is lost"]


def test_prompts_an_idle_caller(bot, call):
    assert bot.answers(call, event(call, "CALLER_IDLE", 10_000)) == ["prompt: Are you still there?"]


def test_drops_repeated_event_ids_even_after_the_call(bot, call):
    kinds = ["TURN_END_LIKELY", "TURN_ENDED", "INTERRUPTION", "CALLER_IDLE"]
    events = [event(call, kind, 1000, text="hello") for kind in kinds]
    actions = sorted(line.partition(":")[0] for line in bot.answers(call, *events, *events))
    assert actions == ["prepare", "prompt", "speak", "stop"]
    assert bot.answers(call, event(call, "CALL_ENDED", 2000), *events) == []


def test_answers_every_turn_of_a_real_call(bot, serve, call):
    async def play():
        async with Call(call, serve.http, encoding="mulaw", rate=8000, channels=2) as line:
            await line.send_audio(SAMPLE_CALL.read_bytes().partition(b"data")[2][4:])
            await line.end()
            return [action async for action in Rules().follow(line)]

    names = {Reply: "speak", Stop: "stop"}
    expected, done = [names[type(each)] for each in asyncio.run(play()) if type(each) in names], []
    assert "speak" in expected
    while len(done) < len(expected):
        who, action = bot.lines.get(timeout=PATIENCE_S).partition(":")[0].split()
        if who == call and action in names.values():
            done.append(action)
    assert done == expected
