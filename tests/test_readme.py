"""The README's Python consumer and the manual's Java one, run as they are printed against a real `serve`."""

import asyncio
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from confluent_kafka import Producer
from confluent_kafka.admin import AdminClient, NewTopic
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from registry import Registry
from serving import LAUNCHER, ROOT
from test_python_client import write_sample_call

PAGES = {"python": "README.md", "java": "docs/bots/java.md"}


def snippet(language, server):
    code = re.search(rf"```{language}\n(.*?)```", (ROOT / PAGES[language]).read_text(), re.DOTALL)[1]
    return code.replace("localhost:9092", server.kafka)


def java_command(folder, server, edit=str):
    packages = ["io.turnstream.schemas", "io.turnstream.schemas.serde", "java.time", "java.util"]
    packages += ["org.apache.kafka.clients.consumer", "org.apache.kafka.common.serialization"]
    imports = "".join(f"import {package}.*;\n" for package in packages)
    source = folder / "Readme.java"
    code = edit(snippet("java", server))
    source.write_text(f"{imports}class Readme {{ public static void main(String[] a) {{\n{code}}}}}")
    libraries = Path(LAUNCHER).parents[1] / "lib"
    if not libraries.is_dir() or not any(libraries.glob("turnstream-*")):
        libraries = ROOT / "app/target/dist/unpacked/turnstream/lib"
    return ["java", "-cp", f"{libraries}/*", source]


def python_command(folder, server):
    return [sys.executable, "-u", "-c", snippet("python", server)]


@pytest.fixture(scope="module")
def call_written(serve):
    asyncio.run(write_sample_call(serve, "readme-call"))


def prints(command, start):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as consumer:
        give_up = threading.Timer(90, consumer.kill)
        give_up.start()
        heard = any(line.startswith(start) for line in consumer.stdout)
        give_up.cancel()
        consumer.kill()
    return heard


@pytest.mark.parametrize("command", [java_command, python_command])
def test_consumer(serve, call_written, tmp_path, command):
    assert prints(command(tmp_path, serve), "readme-call")


def test_the_java_consumer_reads_what_confluents_serializer_wrote(serve, tmp_path):
    topic = "framed.turn-events"
    admin = AdminClient({"bootstrap.servers": serve.kafka})
    admin.create_topics([NewTopic(topic, 1)])[topic].result()
    with Registry() as registry:
        schema = (ROOT / "schemas/avsc/turn-events.avsc").read_text()
        serializer = AvroSerializer(SchemaRegistryClient({"url": registry.url}), schema)
        event = {"callId": "framed", "eventId": "e", "type": "TURN_ENDED", "party": "CALLER", "atMs": 1, "text": "hi"}
        producer = Producer({"bootstrap.servers": serve.kafka})
        producer.produce(topic, key="framed", value=serializer(event, SerializationContext(topic, MessageField.VALUE)))
        assert producer.flush(60) == 0

        def with_registry(code):
            code = code.replace("// config.put", "config.put").replace("http://localhost:8081", registry.url)
            return code.replace("turnstream.turn-events", topic).replace("java-bot", "framed-bot")

        assert prints(java_command(tmp_path, serve, with_registry), "framed: hi")
