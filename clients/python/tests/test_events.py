"""The typed events against the Avro schemas."""

import json
import re
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints

import pytest
import turnstream
from turnstream import BackchannelCue, CallSignal, Event, Projection, TurnEvent, _records, parse_event
from turnstream._events import wire_name
from turnstream._repeats import REMEMBER_S, Repeats

SCHEMAS = Path(__file__).parents[3] / "schemas/avsc"
CLASSES = {
    "turn-events": TurnEvent,
    "call-signals": CallSignal,
    "backchannel-cues": BackchannelCue,
    "projections": Projection,
}
NOT_IN_AVRO = {"raw", "late_ms", "sensitive"}
PRIMITIVES = {str: {"string"}, int: {"int", "long"}, float: {"float"}, bool: {"boolean"}, bytes: {"bytes"}}
ENDED = {"callId": "c", "eventId": "e", "type": "TURN_ENDED", "party": "CALLER", "atMs": 5}


def named_types(schema):
    if isinstance(schema, dict) and schema.get("type") in ("record", "enum"):
        yield schema["name"], schema
    for part in schema.values() if isinstance(schema, dict) else schema if isinstance(schema, list) else ():
        yield from named_types(part)


def assert_same(hint, avro, names, where):
    if get_origin(hint) in (Union, UnionType):
        assert avro[0] == "null" and get_args(hint)[1:] == (NoneType,), where
        return assert_same(get_args(hint)[0], avro[1], names, where)
    assert not isinstance(avro, list), f"{where} may be null"
    avro = names.get(avro.rpartition(".")[2], avro) if isinstance(avro, str) else avro
    if get_origin(hint) is Literal:
        # An event of the type UNKNOWN is a plain Event.
        assert list(get_args(hint)) == avro["symbols"][where.endswith(".type") :], where
    elif get_origin(hint) in (list, dict):
        assert_same(get_args(hint)[-1], avro["items" if get_origin(hint) is list else "values"], names, where)
    elif is_dataclass(hint):
        ours = {wire_name(each.name): each for each in fields(hint) if each.name not in NOT_IN_AVRO}
        assert set(ours) == {each["name"] for each in avro["fields"]}, where
        for theirs in avro["fields"]:
            our = ours[theirs["name"]]
            assert_same(get_type_hints(hint)[our.name], theirs["type"], names, f"{where}.{our.name}")
            default = our.default if our.default_factory is MISSING else our.default_factory()
            assert our.name == "call_id" or default == theirs.get("default", MISSING), f"{where}.{our.name}"
    else:
        assert (avro["type"] if isinstance(avro, dict) else avro) in PRIMITIVES[hint], where


@pytest.mark.parametrize("topic", CLASSES)
def test_a_class_has_its_schemas_fields_types_defaults_and_symbols(topic):
    schema = json.loads((SCHEMAS / f"{topic}.avsc").read_text())
    assert_same(CLASSES[topic], schema, dict(named_types(schema)), topic)


@pytest.mark.parametrize("name", ["ActivityKind", "ControlKind", "AnswerKind"])
def test_every_kind_of_input_can_be_sent(name):
    names = dict(named_types(json.loads((SCHEMAS / "call-input.avsc").read_text())))
    assert ["UNKNOWN", *get_args(getattr(_records, name))] == names[name]["symbols"]


def test_fields_symbols_and_types_of_a_later_release_pass_through():
    event = parse_event(ENDED | {"reason": "GAZE", "mood": "calm", "scores": {"text": 0.5, "video": 1}})
    assert (event.reason, event.raw["mood"], event.scores.text, event.text) == ("GAZE", "calm", 0.5, None)
    event = parse_event({"type": "LAUGHTER", "callId": "c", "loud": True})
    assert (type(event), event.type, event.call_id, event.raw["loud"]) == (Event, "LAUGHTER", "c", True)


@pytest.mark.parametrize(
    ("message", "cause"),
    [([], "type"), ({"type": 3}, "type"), (ENDED | {"atMs": None}, "needs atMs"), (ENDED | {"scores": 1}, "Scores")],
)
def test_a_damaged_event_is_an_error_that_names_the_cause(message, cause):
    with pytest.raises(ValueError, match=cause):
        parse_event(message)


def test_a_repeat_is_dropped_until_its_call_id_can_be_used_again():
    now = [0]
    repeats, event = Repeats(lambda: now[0]), parse_event(ENDED)
    assert [repeats.is_new(event), repeats.is_new(event)] == [True, False]
    now[0] = REMEMBER_S + 1
    assert repeats.is_new(event)


def test_the_manual_names_all_that_is_public():
    manual = (SCHEMAS.parents[1] / "docs/bots/python.md").read_text()
    assert [name for name in turnstream.__all__ if not re.search(rf"`{name}\b", manual)] == []
