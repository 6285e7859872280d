"""The Python package writes a call to Kafka, and reads back what `analyze` prints for it."""

import asyncio
import json
import subprocess
import urllib.request
import uuid

import pytest
from confluent_kafka import Consumer, Producer
from confluent_kafka.admin import AdminClient, NewTopic
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from registry import Registry
from serving import LAUNCHER, SAMPLE_CALL, sample_tracks, serving
from turnstream import Call, TurnstreamError, parse_event
from turnstream._framing import Encoder, versions
from turnstream.kafka import Reader, Writer

INPUT = "turnstream.call-input"
TOPICS = ["turn-events", "call-signals", "backchannel-cues"]
PATIENT = {"media.timeout.ms": 60_000}


def run(coroutine):
    return asyncio.run(asyncio.wait_for(coroutine, 90))


async def write_sample_call(server, call_id, registry=None):
    async with Writer(server.kafka, registry=registry) as writer:
        call = writer.call(call_id, encoding="mulaw", rate=8000)
        await call.start(tracks=["CALLER", "AGENT"], settings=PATIENT)
        caller, agent = sample_tracks()
        for offset in range(0, len(caller), 160):
            await call.send_audio(caller[offset : offset + 160])
            await call.send_audio(agent[offset : offset + 160], party="AGENT")
        await call.end()


async def read(server, call_id, count, group=None, topics=TOPICS, **options):
    events = []
    with Reader(
        server.kafka, group=group or str(uuid.uuid4()), topics=topics, from_beginning=True, **options
    ) as reader:
        async for event in reader:
            events += [event] * (event.call_id == call_id)
            if len(events) == count:
                return events


def decisions(events):
    return {(event.event_id, event.reason) for event in events}


@pytest.fixture(scope="module")
def expected():
    command = [LAUNCHER, "analyze", SAMPLE_CALL, "--no-transcript", "--format", "jsonl"]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    events = decisions(parse_event(json.loads(line)) for line in lines)
    assert any("TURN_ENDED" in event_id for event_id, _ in events)
    return events


def test_without_a_registry(serve, expected):
    run(write_sample_call(serve, "sample-call"))
    assert decisions(run(read(serve, "sample-call", len(expected)))) == expected


def test_with_a_registry_and_confluents_own_serializers(expected):
    with Registry() as registry, serving("--set", f"schema.registry.url={registry.url}") as server:
        run(write_sample_call(server, "sample-call", registry.url))
        assert decisions(run(read(server, "sample-call", len(expected), registry=registry.url))) == expected
        assert {f"turnstream.{topic}-value" for topic in ["call-input", *TOPICS]} <= set(registry.subjects)
        with pytest.raises(TurnstreamError, match="give the reader a `registry`"):
            run(read(server, "sample-call", 1))

        client = SchemaRegistryClient({"url": registry.url})
        serialize = AvroSerializer(client, versions("call-input")[-1])
        producer = Producer({"bootstrap.servers": server.kafka})
        producer.produce(INPUT, serialize({"start": {}}, SerializationContext(INPUT, MessageField.VALUE)), "plain")
        assert producer.flush(60) == 0
        consumer = Consumer({"bootstrap.servers": server.kafka, "group.id": "test", "auto.offset.reset": "earliest"})
        consumer.subscribe(["turnstream.call-signals"])
        message = next(each for _ in range(90) if (each := consumer.poll(1)) and each.key() == b"plain")
        signal = AvroDeserializer(client)(message.value(), SerializationContext(message.topic(), MessageField.VALUE))
        consumer.close()
        assert signal["type"] == "CALL_STARTED"


def test_records_reach_the_calls_that_java_began_and_read_back_as_the_gateway_sends_them(serve):
    async def converse(writer, call_id):
        async with Call(call_id, serve.http, channels=0) as call:
            while (await anext(call)).type != "CALL_STARTED":
                pass
            records = writer.call(call_id)
            await records.expect("DIGITS", 2)
            await records.activity("TOOL_FINISHED", tool_id="t")
            await records.control("SET", settings={"caller.idle.ms": 0})
            await records.keypress("4")
            await records.keypress("2")
            while (event := await anext(call)).type != "TURN_ENDED":
                assert event.type != "REFUSED"
            return event

    async def calls():
        async with Writer(serve.kafka) as writer:
            return await asyncio.gather(*(converse(writer, f"küche-{uuid.uuid4()}") for _ in range(8)))

    ends = run(calls())
    assert {(event.keys, event.reason) for event in ends} == {("42", "EXPECTATION")}
    assert run(read(serve, ends[0].call_id, 3, topics=["turn-events"]))[-1].raw == ends[0].raw


def test_a_reader_skips_damage_and_repeats_and_goes_on_from_what_was_not_handled(serve, caplog):
    def beep(number):
        return Encoder("call-signals").encode({"callId": "beeps", "eventId": f"{number}", "type": "BEEP", "atMs": 0})

    admin = AdminClient({"bootstrap.servers": serve.kafka})
    admin.create_topics([NewTopic(topic := f"{uuid.uuid4()}.call-signals", 1)])[topic].result()
    producer = Producer({"bootstrap.servers": serve.kafka})
    for value in [beep(1), beep(1), b"junk", beep(2)[:12], None, beep(2), beep(3)]:
        producer.produce(topic, value, "beeps")
    assert producer.flush(60) == 0
    options = {"group": topic, "topics": ["call-signals"], "prefix": topic.removesuffix("call-signals")}
    handled = []
    with pytest.raises(ZeroDivisionError), Reader(serve.kafka, from_beginning=True, **options) as reader:
        for event in reader:
            handled.append(1 / (2 - int(event.event_id)))
    assert handled == [1] and caplog.text.count("Skipped offset") == 3
    assert [event.event_id for event in run(read(serve, "beeps", 2, **options))] == ["2", "3"]


def test_refused_input_can_be_read_and_a_missing_topic_is_named(serve):
    async def write(prefix):
        async with Writer(serve.kafka, prefix=prefix) as writer:
            await writer.call("refused").keypress("?")

    run(write("turnstream."))
    (letter,) = run(read(serve, "refused", 1, topics=["dead-letters"]))
    assert (letter.type, letter.raw["fault"]) == ("DEAD_LETTER", "BAD_FIELD")
    with pytest.raises(TurnstreamError, match=r"misspelt\.call-input"):
        run(write("misspelt."))


@pytest.mark.parametrize("route", ["live", "ready"])
def test_health(serve, route):
    with urllib.request.urlopen(f"{serve.http}/health/{route}") as response:
        assert response.status == 200
