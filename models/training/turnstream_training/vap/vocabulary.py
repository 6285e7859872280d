"""The words that the model knows, and the small word lists that its labels are derived from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from turnstream_training.vap.spans import Flags

NO_WORD, UNKNOWN, NEW_TURN = 0, 1, 2
RESERVED = ("<none>", "<unknown>", "<turn>")

# Recognisers spell these sounds in many ways. The Java `VapVocabulary` has the same list.
SPELLINGS = {
    **dict.fromkeys(("erm", "ehm", "uhm", "umm"), "um"),
    **dict.fromkeys(("er", "eh"), "uh"),
    **dict.fromkeys(("mmhmm", "mmhm", "uhhuh"), "mhm"),
    "mmm": "mm",
}
FILLERS = ("uh", "um", "er", "ah")
CONTINUERS = (
    *("uh", "huh", "um", "hum", "hm", "hmm", "mm", "mhm", "mhmm", "yeah", "yes", "yep", "yup"),
    *("right", "okay", "ok", "all", "alright", "sure", "i", "see", "got", "it"),
)
# Said over the other party, these ask for the floor even when the other talks on.
OBJECTIONS = ("wait", "stop", "hold", "hang", "excuse", "pardon", "but", "actually", "cancel", "hello", "wrong")


class Vocabulary:
    """Numbers words by falling frequency, after the reserved entries."""

    def __init__(self, words: Sequence[str]) -> None:
        self.words = tuple(words)
        self._numbers = {word: number for number, word in enumerate(self.words)}
        self.fillers = self._flags(FILLERS)
        self.continuers = self._flags(CONTINUERS)
        self.objections = self._flags(OBJECTIONS)

    @staticmethod
    def most_common(counts: Counter[str], size: int) -> Vocabulary:
        ranked = sorted(counts, key=lambda word: (-counts[word], word))[: size - len(RESERVED)]
        return Vocabulary(list(dict.fromkeys([*RESERVED, *ranked, *FILLERS, *CONTINUERS, *OBJECTIONS])))

    @staticmethod
    def read(path: Path) -> Vocabulary:
        return Vocabulary(path.read_text(encoding="utf-8").splitlines())

    def write(self, path: Path) -> None:
        path.write_text("".join(f"{word}\n" for word in self.words), encoding="utf-8")

    def __len__(self) -> int:
        return len(self.words)

    def number(self, word: str) -> int:
        return self._numbers.get(SPELLINGS.get(word, word), UNKNOWN)

    def _flags(self, words: Iterable[str]) -> Flags:
        flags = np.zeros(len(self.words), np.bool_)
        flags[[self._numbers[word] for word in words if word in self._numbers]] = True
        return flags
