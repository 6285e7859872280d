"""Turns, overlaps and greetings in each language, from its grammar in languages/ and from MASSIVE's requests."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from random import Random

from turnstream_training.corpus import read_jsonl
from turnstream_training.text import grammar
from turnstream_training.text.examples import Labelled
from turnstream_training.text.noise import with_hesitations
from turnstream_training.text.number_words import number_words
from turnstream_training.text.overlaps import overlap
from turnstream_training.text.scripted import LONGEST_GREETING, greeting
from turnstream_training.text.turn import Turn, from_text
from turnstream_training.text.vocabulary import ANSWERERS
from turnstream_training.words import spoken_words

FOLDER = Path(__file__).parent / "languages"

_SLOT = re.compile(r"\[(\w+) : ([^\]]+)\]")
_SLOT_RULES = {"person": "person", "place": "place_name", "date": "date", "time": "time"}


class Language:
    def __init__(self, code: str, massive: Path, rng: Random) -> None:
        rows = list(read_jsonl(massive))
        slots = [slot for row in rows for slot in _SLOT.findall(row["slots"])]
        numbers = number_words(code)
        supplied = {rule: [text for name, text in slots if name == slot] for rule, slot in _SLOT_RULES.items()}
        supplied |= {"digit": numbers[:10], "number": numbers[1:], "borrowed_request": [row["text"] for row in rows]}
        self._rules = {name: grammar.any_of(sorted(set(texts))) for name, texts in supplied.items()}
        for name in ("scenes", code):
            self._rules |= grammar.parse((FOLDER / f"{name}.txt").read_text(encoding="utf-8"))[grammar.COMMON]
        self._rng = rng
        self._fillers = [words[0] for _ in range(50) if len(words := self._words("filler")) == 1]

    def turns(self, scene: str) -> Iterator[Turn]:
        while True:
            prompt, _, text = grammar.expand(self._rules, scene, self._rng).partition(">>")
            yield self.hesitant(from_text(prompt, text))

    def hesitant(self, turn: Turn) -> Turn:
        return with_hesitations(turn, self._rng, self._fillers)

    def overlaps(self) -> Iterator[Labelled]:
        while True:
            sentence, takes_floor = self._words("spoken_over"), self._rng.random() < 0.5
            prompt = sentence[: self._rng.randint(0, len(sentence))]
            yield overlap(prompt, self._words("bid" if takes_floor else "backchannel"), takes_floor)

    def greetings(self) -> Iterator[Labelled]:
        while True:
            who = self._rng.choices(range(len(ANSWERERS)), weights=(40, 25, 17, 8, 10))[0]
            words = self._words(ANSWERERS[who] if who else "any_person")
            # A recording is often met part-way through.
            words = words[self._rng.choice((0, 0, 0, 0, len(words) // 3)) :][:LONGEST_GREETING]
            words = [word for word in words if self._rng.random() > 0.06]
            prompt = self._words("ask_for_person")[-6:] if self._rng.random() < 0.3 else []
            yield greeting(prompt, words, who)

    def _words(self, rule: str) -> list[str]:
        return spoken_words(grammar.expand(self._rules, rule, self._rng).replace(">>", " "))
