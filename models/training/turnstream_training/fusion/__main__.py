"""Fits the shipped profile, writes OUT/shipped.profile, and prints how each corpus does when it is left out.

The evidence comes from the built pipeline itself, and is kept in OUT; delete it after changing a model.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from turnstream_training.corpus import is_held_out, open_text
from turnstream_training.fusion.forecast import DOUBT, POWER, Fusion, fit, price_for, score
from turnstream_training.fusion.silences import Silence, collect

ALWAYS = ("BIAS", "CALLER_END_RATE")
PAUSE = ("BIAS", "CALLER_PAUSE_LENGTH")


class Case(NamedTuple):
    """One set of weights: the features that are fitted, and what is chosen. models/cards/fusion.md has the reasons."""

    features: tuple[str, ...]
    chosen: dict[str, float]
    price: float
    power: float = POWER
    doubt: float = 0
    pause: tuple[str, ...] = PAUSE


CHOSEN = {"AUDIO": 0.3, "JUST_CUT_OFF": -0.35, "OPENING": -1.2}
CASES = {
    "NEITHER": Case(("STRETCH_LENGTH",), CHOSEN, price=1),
    "PROJECTION": Case(("STRETCH_LENGTH", "PROJECTION"), CHOSEN, price=0.9),
    # This is mostly another language than English, in which the text model has seen no real conversation.
    "TEXT": Case(("TEXT_IF_BRIEF",), {**CHOSEN, "TEXT_IF_BRIEF": 1}, price=0.23, power=3, doubt=0.3),
    "TEXT_AND_PROJECTION": Case(
        ("STRETCH_LENGTH", "TALKATIVE", "TEXT", "TEXT_IF_BRIEF", "PROJECTION_IF_TALKATIVE"),
        CHOSEN,
        price=0.31,
        doubt=DOUBT,
        pause=(*PAUSE, "PROJECTION"),
    ),
}
SERVICE_CALLS = "harper-valley"
COMPARED_AT_MS = 800
SMALL_TALK_CALLS = 40


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m turnstream_training.fusion", description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder, holding calls/ and timings/")
    parser.add_argument("out", type=Path)
    parser.add_argument("--launcher", type=Path, default=Path("../../turnstream"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    silences = _gather(arguments.launcher, arguments.data, arguments.out)
    fusions = {}
    for sources, case in CASES.items():
        print(sources)
        own = [each for each in silences if each.has_words] if "TEXT" in sources else _without_words(silences)
        fusion = _fit_and_compare(own, (*ALWAYS, *case.features), case.pause)
        fusions[sources] = {
            "end": {**fusion.end, **case.chosen},
            "phrases": {},
            "pause": fusion.pause,
            "shape": fusion.shape,
            "price": {"ofOneSecond": case.price, "power": case.power},
            "doubt": case.doubt,
        }
    profile = json.dumps({"version": 1, "fusions": fusions}, indent=2)
    (arguments.out / "shipped.profile").write_text(profile + "\n", encoding="utf-8")


def _gather(launcher: Path, data: Path, out: Path) -> list[Silence]:
    service = data / "calls" / SERVICE_CALLS
    small_talk = _held_out(data / "timings/switchboard-train.ctm.gz", out / "switchboard.ctm")
    runs: dict[str, tuple[str, list[str | Path]]] = {
        "harper-a": (SERVICE_CALLS, [service]),
        "harper-b": (SERVICE_CALLS, [service, "--caller-channel", "1"]),
        "harper-na": (SERVICE_CALLS, [service, "--no-transcript"]),
        "harper-nb": (SERVICE_CALLS, [service, "--no-transcript", "--caller-channel", "1"]),
        "switchboard-a": ("switchboard", [small_talk]),
    }
    return [each for name, run in runs.items() for each in collect(launcher, *run, out / f"{name}.json")]


def _held_out(source: Path, target: Path) -> Path:
    """Copies calls that trained no model."""
    with open_text(source) as lines:
        held = [line for line in lines if is_held_out(line.split()[0])]
    calls = sorted({line.split()[0] for line in held})[:SMALL_TALK_CALLS]
    target.write_text("".join(line for line in held if line.split()[0] in calls), encoding="utf-8")
    return target


def _without_words(silences: Sequence[Silence]) -> list[Silence]:
    """Calls without audio cannot be run without words, but their timing still shows how people pause."""
    timed = [each for each in silences if each.corpus != SERVICE_CALLS]
    return [each for each in silences if each.corpus == SERVICE_CALLS and not each.has_words] + [
        each._replace(values={name: each.values[name] for name in (*ALWAYS, *PAUSE, "STRETCH_LENGTH")})
        for each in timed
    ]


def _fit_and_compare(silences: Sequence[Silence], features: Sequence[str], pause: Sequence[str]) -> Fusion:
    for corpus in sorted({each.corpus for each in silences}):
        left_out = [each for each in silences if each.corpus == corpus]
        fusion = fit([each for each in silences if each.corpus != corpus], features, pause)
        result = score(fusion, left_out, price_for(fusion, left_out, COMPARED_AT_MS))
        print(
            f"  without {corpus}: {result.cut_off:.1f}% of its pauses cut off at {result.mean_wait_ms:.0f} ms,"
            f" against a timer's {result.timer_cut_off:.1f}%"
        )
    return fit(silences, features, pause)


if __name__ == "__main__":
    main()
