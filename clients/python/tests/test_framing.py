import base64
import io
import json
from pathlib import Path
from types import SimpleNamespace

import fastavro
import pytest
from turnstream import parse_event
from turnstream._framing import Decoder, Encoder, header, versions

FIXTURES = Path(__file__).parents[3] / "fixtures/0.1.0"
ENDED = {"callId": "c", "eventId": "e", "type": "TURN_ENDED", "party": "CALLER", "atMs": 5, "reason": "MODEL"}


@pytest.mark.parametrize("topic", ["turn-events", "call-signals", "backchannel-cues", "projections"])
def test_what_the_first_release_wrote_is_read_and_written_alike(topic):
    value = base64.b64decode((FIXTURES / f"{topic}.base64").read_text())
    record = Decoder(topic, None).decode(value)
    assert parse_event(record).event_id == record["eventId"]
    assert Encoder(topic).encode(record) == value


def test_a_later_releases_event_is_read_without_a_registry():
    later = json.loads(versions("turn-events")[-1])
    later["fields"].append({"name": "mood", "type": "string"})
    next(field for field in later["fields"] if field["name"] == "reason")["type"]["symbols"].append("GAZE")
    body = io.BytesIO()
    fastavro.schemaless_writer(body, later, ENDED | {"reason": "GAZE", "probability": 0.94, "mood": "calm"})
    record = Decoder("turn-events", None).decode(header(json.dumps(later)) + body.getvalue())
    assert record == ENDED | {"reason": "UNKNOWN", "probability": 0.94}


def test_a_schema_can_be_named_by_its_guid():
    schemas = {"00000000-0000-0000-0000-000000000007": SimpleNamespace(schema_str=versions("turn-events")[0])}
    decoder = Decoder("turn-events", SimpleNamespace(get_schema_by_guid=schemas.get))
    assert decoder.decode(Encoder("turn-events").encode(ENDED)[10:], b"\x01" + (7).to_bytes(16)) == ENDED
