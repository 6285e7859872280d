"""Draws the training examples from every source, in fixed shares of the words that are trained on."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from random import Random
from typing import TypeVar

from turnstream_training.corpus import TimedWord, is_held_out, read_ctm, read_jsonl
from turnstream_training.text import conversations, scripted, written
from turnstream_training.text.examples import Labelled
from turnstream_training.text.languages import Language
from turnstream_training.text.noise import as_recognised, with_hesitations
from turnstream_training.text.number_words import LANGUAGES
from turnstream_training.text.overlaps import timed_overlaps
from turnstream_training.text.phone_register import generated_turns, trade_rules
from turnstream_training.text.timed_turns import timed_turns
from turnstream_training.text.turn import Turn, from_text
from turnstream_training.text.vocabulary import PROMPT_WORDS

T = TypeVar("T")
U = TypeVar("U")

# In percent. A name is a corpus, and after a slash the task or the language.
SHARES = {
    "switchboard-train": 24,
    "primock": 3,
    "cabnc": 6,
    "ccpe": 3,
    "sgd": 5,
    "star": 2.5,
    "taskmaster4": 1,
    "multidogo": 1.5,
    "restaurants8k": 2,
    "evi-spoken": 1,
    "nlupp": 0.7,
    "generated": 9,
    "woz/de": 0.5,
    "woz/it": 0.5,
    "switchboard-train/overlaps": 3,
    "cabnc/overlaps": 0.8,
    **{f"service/{code}": 2 for code in LANGUAGES},
    **{f"massive/{code}": 1.3 for code in LANGUAGES if code != "en"},
    **{f"overlaps/{code}": 0.9 if code == "en" else 0.4 for code in LANGUAGES},
    **{f"greetings/{code}": 2 if code == "en" else 0.8 for code in LANGUAGES},
}

# A network learns a grammar's few sentences by heart, so the second pass gives most of their share to the scripts.
_GRAMMARS = ("generated", "service", "overlaps", "greetings")
SECOND_SHARES = {
    **{name: share * (0.35 if name.startswith(_GRAMMARS) else 1) for name, share in SHARES.items()},
    # With each corpus left out in turn, small talk was the one that did harm on the others.
    "switchboard-train": 6,
    "massive/en": 1.3,
    **{f"scripts/turns/{code}": 10 if code == "en" else 3.2 for code in LANGUAGES},
    **{f"scripts/overlaps/{code}": 0.7 if code == "en" else 0.3 for code in LANGUAGES},
    **{f"scripts/greetings/{code}": 2.5 if code == "en" else 0.6 for code in LANGUAGES},
}


def training_examples(
    data: Path, mixture: Mapping[str, float], words: int, rng: Random, left_out: Collection[str] = ()
) -> list[Labelled]:
    sources = _Sources(data, rng)
    shares = {name: share for name, share in mixture.items() if name.partition("/")[0] not in left_out}
    examples: list[Labelled] = []
    for name, share in shares.items():
        wanted = words * share / sum(shares.values())
        for example in sources.open(name):
            if wanted <= 0:
                break
            if example.words:
                examples.append(example)
                wanted -= 2 + min(len(example.prompt), PROMPT_WORDS) + len(example.words)
    return examples


class _Sources:
    def __init__(self, data: Path, rng: Random) -> None:
        self._data, self._rng = data, rng
        self._language = cache(lambda code: Language(code, self._text(f"massive/{code}"), rng))
        self._calls = cache(self._training_calls)
        self._talks = cache(lambda: conversations.read_conversations(self._text("cabnc")))
        self._dialogues = cache(lambda name: written.dialogue_exchanges(self._text(name)))

    def open(self, name: str) -> Iterator[Labelled]:
        match name.split("/"):
            case ["scripts", "overlaps", code]:
                return self._forever(scripted.scripted_overlaps(self._script(code)))
            case ["scripts", "greetings", code]:
                return self._forever(scripted.scripted_greetings(self._script(code)))
            case ["cabnc", "overlaps"]:
                return self._each_of(self._talks(), conversations.conversation_overlaps)
            case [corpus, "overlaps"]:
                return self._each_of(self._calls(corpus), timed_overlaps)
            case ["overlaps", code]:
                return self._language(code).overlaps()
            case ["greetings", code]:
                return self._language(code).greetings()
        return self._recognised(self._turns(name))

    def _turns(self, name: str) -> Iterator[Turn]:
        rng = self._rng
        match name.split("/"):
            case ["switchboard-train" | "primock"]:
                return self._each_of(self._calls(name), timed_turns)
            case ["cabnc"]:
                return self._each_of(self._talks(), conversations.conversation_turns)
            case ["service" | "massive" as kind, code]:
                return self._language(code).turns("service" if kind == "service" else "assistant")
            case ["scripts", "turns", code]:
                return self._forever(scripted.scripted_turns(self._script(code)))
            case ["woz", code]:
                dialogues = read_jsonl(self._text(f"other-languages/woz-{code}"))
                texts = [text for dialogue in dialogues for role, text in dialogue["turns"] if role == "caller"]
                return (self._language(code).hesitant(from_text("", text)) for text in self._forever(texts))
            case ["ccpe"]:
                return (from_text(*pair) for pair in self._forever(self._dialogues(name)))
            case ["evi-spoken"]:
                turns = self._forever(written.evi_turns(self._text(name), rng))
            case ["generated"]:
                pairs = [pair for corpus in ("sgd", "star", "taskmaster4") for pair in self._dialogues(corpus)]
                pairs += [("", row["text"]) for row in read_jsonl(self._text("banking77"))]
                names = written.evi_names(self._text("evi-spoken"))
                turns = generated_turns(trade_rules(written.opening_requests(pairs), names), rng)
            case _:
                turns = (written.as_said(pair, rng) for pair in self._forever(self._exchanges(name)))
        return map(partial(with_hesitations, rng=rng), turns)

    def _exchanges(self, name: str) -> list[written.Exchange]:
        readers = {
            "multidogo": written.multidogo_exchanges,
            "restaurants8k": written.booking_exchanges,
            "nlupp": written.request_exchanges,
        }
        return readers[name](self._text(name), self._rng) if name in readers else self._dialogues(name)

    def _recognised(self, turns: Iterator[Turn]) -> Iterator[Labelled]:
        """A recogniser's wrong words are drawn from the turn before, which is in the same language."""
        others = ["the"]
        for turn in turns:
            if turn.words:
                yield Labelled.of_turn(as_recognised(turn, others, self._rng))
                others = turn.words

    def _script(self, code: str) -> list[scripted.Row]:
        return scripted.read_script(scripted.FOLDER / f"{code}.tsv")

    def _text(self, name: str) -> Path:
        return self._data / "text" / f"{name}.jsonl.gz"

    def _training_calls(self, name: str) -> list[list[TimedWord]]:
        calls = read_ctm(self._data / "timings" / f"{name}.ctm.gz")
        return [words for call, words in calls.items() if not is_held_out(call)]

    def _each_of(self, calls: Sequence[T], read: Callable[[T], Iterable[U]]) -> Iterator[U]:
        return (item for call in self._forever(calls) for item in read(call))

    def _forever(self, items: Sequence[T]) -> Iterator[T]:
        while items:
            yield from self._rng.sample(items, len(items))
