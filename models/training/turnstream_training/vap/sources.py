"""Reads the data folder into calls."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from turnstream_training.corpus import TimedWord, is_held_out, read_ctm
from turnstream_training.vap.calls import Call, annotate
from turnstream_training.vap.scripts import Scripts
from turnstream_training.vap.spans import Spans
from turnstream_training.vap.vocabulary import Vocabulary
from turnstream_training.vap.voicing import WordLengths, voice
from turnstream_training.words import spoken_words

VOCABULARY_SIZE = 5000
SCRIPTS_PER_RECORDED_CALL = 1.0
PRIMOCK_REPEATS = 2
# Recognisers spell these sounds in other ways than Switchboard's transcribers did.
SPELLINGS = {
    "um-hum": ("um-hum", "um-hum", "mm-hmm", "mm-hm", "mhm", "mhmm"),
    "hm": ("hm", "hmm", "mm"),
    "okay": ("okay", "okay", "ok"),
    "ok": ("okay", "ok"),
}

_split = cache(spoken_words)


def to_call(words: Sequence[TimedWord], vocabulary: Vocabulary, speech: list[Spans] | None = None) -> Call:
    """The parts of a word such as "uh-huh" all keep its times."""
    rows: list[list[tuple[int, int, int]]] = [[], []]
    for word in words:
        rows[word.channel] += [(word.start_ms, word.end_ms, vocabulary.number(part)) for part in _split(word.text)]
    return annotate([Spans.of(side) for side in rows], vocabulary, speech)


def read_timed_calls(path: Path, vocabulary: Vocabulary, only_held_out: bool = False) -> list[Call]:
    return [
        to_call(words, vocabulary) for name, words in read_ctm(path).items() if is_held_out(name) or not only_held_out
    ]


def read_recorded_calls(folder: Path, vocabulary: Vocabulary) -> list[Call]:
    """Calls whose voice activity comes from an RTTM file beside the words."""
    calls = []
    for path in sorted(folder.glob("*.ctm")):
        rows = [line.split() for line in path.with_suffix(".rttm").read_text().splitlines()]
        spans = [(round(float(r[3]) * 1000), round((float(r[3]) + float(r[4])) * 1000), r[7]) for r in rows]
        speech = [Spans.of([(s, e, 0) for s, e, who in spans if who == role]) for role in ("caller", "agent")]
        calls += [to_call(words, vocabulary, speech) for words in read_ctm(path).values()]
    return calls


class TrainingCalls:
    """Everything the model trains on. Held-out calls are not in it, nor in its vocabulary."""

    def __init__(self, data: Path, seed: int) -> None:
        self._rng = random.Random(seed)
        self._scripts = Scripts(data / "text")
        switchboard = self._read(data / "timings" / "switchboard-train.ctm.gz")
        primock = self._read(data / "timings" / "primock.ctm.gz")
        counts = Counter(part for words in switchboard + primock for word in words for part in _split(word.text))
        for _ in range(4000):
            counts.update(word for _, text in self._scripts.sample(self._rng) for word in spoken_words(text))
        self.vocabulary = Vocabulary.most_common(counts, VOCABULARY_SIZE)
        self._switchboard = [to_call(words, self.vocabulary) for words in switchboard]
        self._primock = [to_call(words, self.vocabulary) for words in primock]
        self._lengths = WordLengths(self._switchboard, self.vocabulary)

    def __iter__(self) -> Iterator[tuple[Call, float]]:
        """Calls without end, each with the share of its turns to stall."""
        recorded = [(call, 0.15) for call in self._switchboard] + [
            (call, 0.4) for call in self._primock
        ] * PRIMOCK_REPEATS
        while True:
            epoch = [*recorded, *[None] * int(SCRIPTS_PER_RECORDED_CALL * len(recorded))]
            self._rng.shuffle(epoch)
            for entry in epoch:
                yield entry or (voice(self._scripts.sample(self._rng), self._lengths, self.vocabulary, self._rng), 0.4)

    def _read(self, path: Path) -> list[list[TimedWord]]:
        return [self._respell(words) for name, words in read_ctm(path).items() if not is_held_out(name)]

    def _respell(self, words: list[TimedWord]) -> list[TimedWord]:
        chosen = {text: self._rng.choice(options) for text, options in SPELLINGS.items()}
        return [word._replace(text=chosen[word.text]) if word.text in chosen else word for word in words]
