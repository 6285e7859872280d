"""Reads events from Turnstream's topics, and writes calls to them, without a gateway."""

import asyncio
import threading
from collections.abc import AsyncIterator, Iterable, Iterator, Mapping
from typing import Any, Literal, Self

from confluent_kafka import Consumer, KafkaError, KafkaException, Message, Producer
from confluent_kafka.schema_registry import SchemaRegistryClient

from ._connection import TurnstreamError, log
from ._events import Event, parse_event
from ._framing import GUID_HEADER, Decoder, Encoder
from ._records import Encoding, Records, Settings, Speaker, check_call_id, sample_bytes, spelt
from ._repeats import Repeats

__all__ = ["CallWriter", "Reader", "Writer"]

_Topic = Literal["turn-events", "call-signals", "backchannel-cues", "projections", "dead-letters"]
_TOPICS = ("turn-events", "call-signals", "backchannel-cues", "projections", "dead-letters")
_REACH_S = 10
_FLUSH_S = 60


class Reader:
    """Gives each event once, to `for` or to `async for`. Readers with one `group` share the calls.

    `config` is added to the consumer's. A record that cannot be read is skipped, with a warning.
    """

    def __init__(
        self,
        servers: str = "127.0.0.1:9092",
        *,
        group: str,
        topics: Iterable[_Topic] = ("turn-events", "call-signals"),
        prefix: str = "turnstream.",
        from_beginning: bool = False,
        registry: str | SchemaRegistryClient | None = None,
        config: Mapping[str, Any] | None = None,
    ) -> None:
        names = [topics] if isinstance(topics, str) else list(topics)
        if not names or not set(names) <= set(_TOPICS):
            raise ValueError(f"topics must be among {', '.join(_TOPICS)}")
        client = _registry(registry)
        self._decoders = {prefix + name: Decoder(name, client) for name in names}
        self._repeats = Repeats()
        self._lock = threading.RLock()
        self._closed = False
        self._given: Message | None = None
        self._unread: Message | None = None
        self._event: Event | None = None
        self._consumer = Consumer(
            {
                "bootstrap.servers": servers,
                "group.id": group,
                "auto.offset.reset": "earliest" if from_beginning else "latest",
                "isolation.level": "read_committed",
                **(config or {}),
                "enable.auto.offset.store": False,
            }
        )
        self._consumer.subscribe(list(self._decoders))

    def close(self) -> None:
        """Commits what has been handled, and leaves the group."""
        with self._lock:
            if not self._closed:
                self._closed = True
                self._consumer.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        with self._lock:
            if not failure and not self._closed:
                self._handled()
            self.close()

    def __iter__(self) -> Iterator[Event]:
        while not self._closed:
            self._wait()
            if event := self._take():
                yield event

    async def __aiter__(self) -> AsyncIterator[Event]:
        while not self._closed:
            await asyncio.to_thread(self._wait)
            if event := self._take():
                yield event

    def _wait(self) -> None:
        """Holds the next record, with its schema fetched. Whoever is cancelled meanwhile leaves it for the next."""
        with self._lock:
            if self._closed:
                return
            self._handled()
            if self._unread is None:
                self._unread = self._consumer.poll(0.1)
            if self._unread is not None:
                self._event = self._decode(self._unread)

    def _take(self) -> Event | None:
        with self._lock:
            event, self._event = self._event, None
            self._given, self._unread = self._unread, None
            return event if event and self._repeats.is_new(event) else None

    def _handled(self) -> None:
        """A record counts as handled only when the next is asked for, so a crash repeats it and does not lose it."""
        if self._given is not None and not self._given.error():
            try:
                self._consumer.store_offsets(self._given)
            except KafkaException as error:
                log.debug("A partition has moved to another reader: %s", error)
        self._given = None

    def _decode(self, message: Message) -> Event | None:
        topic = message.topic() or ""
        if error := message.error():
            if error.fatal():
                raise TurnstreamError(f"Kafka failed: {error.str()}")
            log.warning("Kafka: %s", error.str())
            return None
        guid = dict(message.headers() or ()).get(GUID_HEADER)
        try:
            record = self._decoders[topic].decode(message.value() or b"", guid if isinstance(guid, bytes) else None)
            return parse_event({"type": "DEAD_LETTER", **record} if topic.endswith("dead-letters") else record)
        except ValueError as error:
            log.warning("Skipped offset %s of %s-%s: %s", message.offset(), topic, message.partition(), error)
            return None
        except Exception as error:
            raise TurnstreamError(f"A schema of {topic} cannot be had: {error}") from error


class Writer:
    """Writes to `call-input`, on the partitions that Java's clients choose. `config` is added to the producer's."""

    def __init__(
        self,
        servers: str = "127.0.0.1:9092",
        *,
        prefix: str = "turnstream.",
        registry: str | SchemaRegistryClient | None = None,
        config: Mapping[str, Any] | None = None,
    ) -> None:
        self._servers, self._topic, self._registry = servers, prefix + "call-input", _registry(registry)
        self._encoder: Encoder | None = None
        self._failure: KafkaError | None = None
        defaults = {"bootstrap.servers": servers, "enable.idempotence": True, "allow.auto.create.topics": False}
        self._producer = Producer({**defaults, **(config or {}), "partitioner": "murmur2_random"})

    async def open(self) -> None:
        """Raises `TurnstreamError` if the topic or the registry cannot be reached."""
        self._encoder = await asyncio.to_thread(self._prepare)

    async def flush(self) -> None:
        """Waits for Kafka to take all that has been written, and raises `TurnstreamError` if it has not."""
        left = await asyncio.to_thread(self._producer.flush, _FLUSH_S)
        self._raise_failure()
        if left:
            raise TurnstreamError(f"Kafka has not taken {left} records within {_FLUSH_S} s")

    async def __aenter__(self) -> Self:
        await self.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.flush()

    def call(self, call_id: str, *, rate: int = 16_000, encoding: Encoding = "pcm16") -> "CallWriter":
        """A writer of one call's records. The call may be new, or one that something else has brought."""
        return CallWriter(self, call_id, rate, encoding)

    def _prepare(self) -> Encoder:
        try:
            error = self._producer.list_topics(self._topic, _REACH_S).topics[self._topic].error
        except KafkaException as failure:
            raise TurnstreamError(f"Kafka at {self._servers} cannot be reached: {failure.args[0].str()}") from failure
        if error:
            raise TurnstreamError(f"The topic {self._topic} cannot be used: {error.str()}")
        try:
            return Encoder("call-input", self._registry, f"{self._topic}-value")
        except Exception as failure:
            raise TurnstreamError(f"The schema of {self._topic} cannot be registered: {failure}") from failure

    async def _write(self, call_id: str, record: dict[str, Any]) -> None:
        if not self._encoder:
            raise RuntimeError("open the writer first, with `async with` or `await open()`")
        value = self._encoder.encode(record)
        while True:
            self._producer.poll(0)
            self._raise_failure()
            try:
                return self._producer.produce(self._topic, value, call_id.encode(), on_delivery=self._delivered)
            except BufferError:
                await asyncio.sleep(0.01)

    def _delivered(self, error: KafkaError | None, _: Message) -> None:
        self._failure = self._failure or error

    def _raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure:
            raise TurnstreamError(f"Kafka has not taken a record of {self._topic}: {failure.str()}")


class CallWriter(Records):
    """Comes from `Writer.call`. It counts each party's samples from the call's start."""

    def __init__(self, writer: Writer, call_id: str, rate: int, encoding: Encoding) -> None:
        self.call_id = check_call_id(call_id)
        self._writer, self._rate, self._encoding = writer, rate, encoding
        self._step = sample_bytes(encoding, rate)
        self._offsets = {"CALLER": 0, "AGENT": 0}
        self._partial = {"CALLER": b"", "AGENT": b""}

    async def start(
        self,
        *,
        tracks: Iterable[Speaker] = ("CALLER",),
        outbound: bool = False,
        recorded: bool = False,
        settings: Settings | None = None,
        attributes: Mapping[str, str] | None = None,
    ) -> None:
        """Opens the call. `tracks` names the parties whose audio will come."""
        await self._record(
            "start",
            tracks=list(tracks),
            direction="OUTBOUND" if outbound else None,
            recorded=recorded,
            settings=spelt(settings),
            attributes=dict(attributes or {}),
        )

    async def send_audio(self, data: bytes, *, party: Speaker = "CALLER") -> None:
        """Writes a party's next samples: mono, with no header."""
        data = self._partial[party] + data
        whole = len(data) - len(data) % self._step
        self._partial[party], second = data[whole:], self._rate * self._step
        for start in range(0, whole, second):
            chunk, offset = data[start : min(start + second, whole)], self._offsets[party]
            self._offsets[party] += len(chunk) // self._step
            shape = {"encoding": self._encoding.upper(), "sampleRate": self._rate, "sampleOffset": offset}
            await self._record("audio", party=party, data=chunk, **shape)

    async def advance(self, to_ms: int) -> None:
        """Moves the call's clock without audio. Later audio goes on from there."""
        self._offsets = {party: max(at, -(-to_ms * self._rate // 1000)) for party, at in self._offsets.items()}
        await self._record("advance", toMs=to_ms)

    async def _record(self, name: str, /, **fields: Any) -> None:
        given = {key: value for key, value in fields.items() if value is not None}
        at_ms = given.pop("atMs", None)
        await self._writer._write(self.call_id, {"atMs": at_ms, "end" if name == "cancel" else name: given})


def _registry(registry: str | SchemaRegistryClient | None) -> SchemaRegistryClient | None:
    return SchemaRegistryClient({"url": registry}) if isinstance(registry, str) else registry
