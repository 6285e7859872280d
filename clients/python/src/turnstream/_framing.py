"""Reads and writes a topic's Avro values, in the single-object encoding or in Confluent's framing."""

import io
import json
import uuid
from functools import cache
from pathlib import Path
from typing import Any

from confluent_kafka.schema_registry import Schema, SchemaRegistryClient
from confluent_kafka.schema_registry.error import SchemaRegistryError
from fastavro import parse_schema, schemaless_reader, schemaless_writer
from fastavro.schema import fingerprint, to_parsing_canonical_form

MARKER = b"\xc3\x01"
GUID_HEADER = "__value_schema_id"
LATER_SYMBOL = "LATER_SYMBOL_"

# A build packs the schemas. Without one, this file is in the repository.
_PACKED = Path(__file__).with_name("_schemas")
SCHEMAS = _PACKED if _PACKED.is_dir() else Path(__file__).parents[4] / "schemas/avsc"


@cache
def versions(topic: str) -> list[str]:
    """The topic's schemas, oldest first."""
    released = sorted(SCHEMAS.glob(f"*/{topic}.avsc"), key=lambda path: [*map(int, path.parent.name.split("."))])
    return list(dict.fromkeys(path.read_text("utf-8") for path in [*released, SCHEMAS / f"{topic}.avsc"]))


def header(schema: str) -> bytes:
    return MARKER + bytes.fromhex(fingerprint(to_parsing_canonical_form(json.loads(schema)), "CRC-64-AVRO"))


class Decoder:
    def __init__(self, topic: str, registry: SchemaRegistryClient | None) -> None:
        self._registry = registry
        self._known = {header(schema): parse_schema(json.loads(schema)) for schema in versions(topic)}
        # Schemas grow only at the end of a record or an enum, so a later release's values begin like ours.
        self._later = parse_schema(json.loads(versions(topic)[-1], object_hook=_with_room_for_symbols))
        self._registered: dict[int | str, Any] = {}

    def decode(self, value: bytes, guid: bytes | None = None) -> dict[str, Any]:
        """Returns the JSON form. Raises `ValueError` for a bad value, and anything else for a registry that is away."""
        if guid and len(guid) == 17:
            schema, start = self._fetch(str(uuid.UUID(bytes=guid[1:]))), 0
        elif value.startswith(MARKER):
            schema, start = self._known.get(value[:10], self._later), 10
        elif value.startswith(b"\0") and len(value) >= 5:
            schema, start = self._fetch(int.from_bytes(value[1:5])), 5
        else:
            raise ValueError("it is in neither Avro's single-object encoding nor Confluent's framing")
        try:
            record = schemaless_reader(io.BytesIO(value[start:]), schema, None)
        except Exception as error:  # Damage shows as any of half a dozen built-in errors.
            raise ValueError(f"its Avro is damaged ({type(error).__name__})") from error
        if not isinstance(record, dict):
            raise ValueError("it is not a record")
        plain: dict[str, Any] = _plain(record)
        return plain

    def _fetch(self, schema_id: int | str) -> Any:
        if not self._registry:
            raise LookupError("the topic is in Confluent's framing, so give the reader a `registry`")
        if schema_id not in self._registered:
            try:
                if isinstance(schema_id, int):
                    schema = self._registry.get_schema(schema_id)
                else:
                    schema = self._registry.get_schema_by_guid(schema_id)
            except SchemaRegistryError as error:
                if error.http_status_code == 404:
                    raise ValueError(f"the registry has no schema {schema_id}") from error
                raise
            self._registered[schema_id] = parse_schema(json.loads(schema.schema_str or ""))
        return self._registered[schema_id]


class Encoder:
    """Writes in the oldest schema, which every release reads, or in one that the registry already has."""

    def __init__(self, topic: str, registry: SchemaRegistryClient | None = None, subject: str = "") -> None:
        schema = versions(topic)[0]
        self._header = header(schema)
        if registry:
            schema, schema_id = _registered(registry, subject, versions(topic))
            self._header = b"\0" + schema_id.to_bytes(4)
        self._schema = parse_schema(json.loads(schema))

    def encode(self, record: dict[str, Any]) -> bytes:
        body = io.BytesIO()
        schemaless_writer(body, self._schema, record)
        return self._header + body.getvalue()


def _registered(registry: SchemaRegistryClient, subject: str, schemas: list[str]) -> tuple[str, int]:
    for schema in reversed(schemas):
        try:
            if (schema_id := registry.lookup_schema(subject, Schema(schema, "AVRO")).schema_id) is not None:
                return schema, schema_id
        except SchemaRegistryError as error:
            if error.http_status_code != 404:
                raise
    return schemas[-1], registry.register_schema(subject, Schema(schemas[-1], "AVRO"))


def _with_room_for_symbols(node: dict[str, Any]) -> dict[str, Any]:
    if node.get("type") == "enum":
        node["symbols"] += [f"{LATER_SYMBOL}{index}" for index in range(256)]
    return node


def _plain(value: Any) -> Any:
    match value:
        case dict():
            return {key: _plain(each) for key, each in value.items() if each is not None}
        case list():
            return [_plain(each) for each in value]
        case float():
            return float(f"{value:.7g}")  # Avro's floats have 32 bits, and would show 0.94 as 0.9399999976.
        case str() if value.startswith(LATER_SYMBOL):
            return "UNKNOWN"
    return value
