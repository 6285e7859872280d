"""Measures an exported model on the scripts, and writes their turns as calls for `turnstream eval`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from random import Random

import numpy as np

from turnstream_training.text.runner import Runner
from turnstream_training.text.scripted import read_script
from turnstream_training.text.vocabulary import ANSWERERS, GREETING, OVERLAP
from turnstream_training.words import spoken_words

PAUSE_S = (0.4, 1.2)
REPLY_GAP_S = 0.7


def call_lines(call: str, prompt: str, text: str, rng: Random) -> Iterator[str]:
    """One prompt, the caller's turn with a pause at each bar, and a reply that shows where the turn ended."""
    now = 0.5
    for channel, said in (("B", prompt), ("A", text), ("B", "okay " * 6)):
        for word in said.split():
            length = rng.uniform(*PAUSE_S) if word == "|" else 0.12 + 0.04 * len(word)
            if word != "|":
                yield f"{call} {channel} {now:.2f} {length:.2f} {word}\n"
            now += length
        now += REPLY_GAP_S


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m turnstream_training.text.scripts", description=__doc__)
    parser.add_argument("model", type=Path, help="the folder that training wrote")
    parser.add_argument("scripts", type=Path, help="the folder of LANGUAGE.tsv")
    parser.add_argument("out", type=Path, help="where to write LANGUAGE.ctm")
    arguments = parser.parse_args()
    runner, rng = Runner(arguments.model), Random(0)
    arguments.out.mkdir(parents=True, exist_ok=True)
    for script in sorted(arguments.scripts.glob("*.tsv")):
        lines: list[str] = []
        overlaps: list[bool] = []
        greetings: list[bool] = []
        for number, (kind, prompt, text) in enumerate(read_script(script)):
            heard = spoken_words(prompt)[-6:], spoken_words(text)
            if kind == "turn":
                lines += call_lines(f"{script.stem}{number}", prompt, text, rng)
            elif kind in ANSWERERS:
                greetings.append(ANSWERERS[np.argmax(runner.probabilities(GREETING, *heard)[2:])] == kind)
            else:
                overlaps.append((runner.probabilities(OVERLAP, *heard)[1] > 0.5) == (kind == "objection"))
        (arguments.out / f"{script.stem}.ctm").write_text("".join(lines), encoding="utf-8")
        print(f"{script.stem}: {sum(overlaps)}/{len(overlaps)} overlaps, {sum(greetings)}/{len(greetings)} greetings")


if __name__ == "__main__":
    main()
