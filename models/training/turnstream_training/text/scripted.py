"""Reads model-written scripts: a row for each turn, overlap or greeting, with its kind, its prompt and its words."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from turnstream_training.text.examples import Labelled
from turnstream_training.text.overlaps import overlap
from turnstream_training.text.turn import Turn, from_text
from turnstream_training.text.vocabulary import ANSWERERS, GREETING
from turnstream_training.words import spoken_words

# The training scripts. Those for measuring are kept outside the package, and were written apart from these.
FOLDER = Path(__file__).parent / "calls"

LONGEST_GREETING = 32


class Row(NamedTuple):
    kind: str
    prompt: str
    text: str


def read_script(path: Path) -> list[Row]:
    return [Row(*line.split("\t")) for line in path.read_text(encoding="utf-8").splitlines() if "\t" in line]


def scripted_turns(rows: list[Row]) -> list[Turn]:
    """A bar marks a pause that is really made, so it counts as the likeliest of the marks."""
    return [from_text(row.prompt, row.text.replace(" |", ";")) for row in rows if row.kind == "turn"]


def scripted_overlaps(rows: list[Row]) -> list[Labelled]:
    return [
        overlap(spoken_words(row.prompt), spoken_words(row.text), takes_floor=row.kind == "objection")
        for row in rows
        if row.kind in ("listening", "objection")
    ]


def scripted_greetings(rows: list[Row]) -> list[Labelled]:
    return [greeting([], spoken_words(row.text), ANSWERERS.index(row.kind)) for row in rows if row.kind in ANSWERERS]


def greeting(prompt: list[str], words: list[str], answerer: int) -> Labelled:
    words = words[:LONGEST_GREETING]
    return Labelled(GREETING, prompt, words, [answerer] * len(words), [1.5 / (len(words) + 2)] * len(words))
