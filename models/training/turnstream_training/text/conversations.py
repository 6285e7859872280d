"""Turns and overlaps from CABNC, which has a row for each utterance and no times for its words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from turnstream_training.corpus import read_jsonl
from turnstream_training.text.examples import Labelled
from turnstream_training.text.overlaps import overlap
from turnstream_training.text.turn import PAUSE_AFTER_WORD, Turn
from turnstream_training.words import spoken_words

_SPLIT_CLITIC = re.compile(r" (?=n't\b|'[a-z]|na\b|ta\b)")
_LONGEST_GAP_S = 3
_NO_GAP_S = 0.1
_LONGEST_TURN = 60


class Utterance(NamedTuple):
    speaker: str
    start: float
    end: float
    words: list[str]


def read_conversations(path: Path) -> list[list[Utterance]]:
    return [
        [
            Utterance(speaker, start, end, words)
            for speaker, start, end, text in row["utterances"]
            if (words := spoken_words(_SPLIT_CLITIC.sub("", text))) and start is not None and end is not None
        ]
        for row in read_jsonl(path)
    ]


def conversation_turns(talk: list[Utterance]) -> Iterator[Turn]:
    """A speaker's utterances are one turn across a listener's backchannels, with a pause after each."""
    floor = [
        now for before, now, after in zip(talk, talk[1:], talk[2:], strict=False) if not _listens(before, now, after)
    ]
    runs = [list(run) for _, run in groupby(floor, key=lambda utterance: utterance.speaker)]
    for before, run in pairwise(runs):
        words = [word for utterance in run for word in utterance.words]
        if len(words) <= _LONGEST_TURN and all(
            b.start - a.end < _LONGEST_GAP_S for a, b in pairwise([before[-1], *run])
        ):
            pauses = [pause for each in run for pause in [2 * PAUSE_AFTER_WORD] * (len(each.words) - 1) + [1.0]]
            yield Turn(before[-1].words, words, pauses)


def conversation_overlaps(talk: list[Utterance]) -> Iterator[Labelled]:
    for before, now, after in zip(talk, talk[1:], talk[2:], strict=False):
        if now.speaker != before.speaker and now.start - before.end < _NO_GAP_S:
            if len(now.words) >= 5:
                yield overlap(before.words, now.words, takes_floor=True)
            elif _listens(before, now, after):
                yield overlap(before.words, now.words, takes_floor=False)


def _listens(before: Utterance, now: Utterance, after: Utterance) -> bool:
    around = before.speaker == after.speaker != now.speaker and len(before.words) >= 5
    return around and len(now.words) <= 2 and after.start - before.end < 1
