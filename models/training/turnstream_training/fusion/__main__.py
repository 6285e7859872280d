"""Fits the shipped profile, writes OUT/shipped.profile, and prints how each corpus does when it is left out.

The evidence comes from the built pipeline itself, and is kept in OUT; delete it after changing a model.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

from turnstream_training.corpus import is_held_out, open_text
from turnstream_training.fusion.forecast import DOUBT, POWER, Fusion, fit, price_for, score
from turnstream_training.fusion.silences import Silence, collect

ALWAYS = ("BIAS", "CALLER_END_RATE", "STRETCH_LENGTH")
PAUSE = ("BIAS", "CALLER_PAUSE_LENGTH")
FEATURES = {
    "NEITHER": (),
    "PROJECTION": ("PROJECTION",),
    # This case is mostly another language than English, in which the text model has seen no real conversation.
    "TEXT": ("TEXT_IF_BRIEF", "TALKATIVE"),
    "TEXT_AND_PROJECTION": ("TEXT", "TEXT_IF_BRIEF", "PROJECTION_IF_TALKATIVE", "TALKATIVE"),
}

# The mean waits that the prices aim for: with words on the small talk, and without them on the service calls.
MEAN_WAITS_MS = {"NEITHER": 705, "PROJECTION": 705, "TEXT": 1_080, "TEXT_AND_PROJECTION": 825}
SERVICE_CALLS = "harper-valley"
COMPARED_AT_MS = 800
SMALL_TALK_CALLS = 40

# These are choices and not fitted. models/cards/fusion.md gives the reasons.
CHOSEN = {"AUDIO": 0.3, "JUST_CUT_OFF": -0.35, "OPENING": -1.2}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m turnstream_training.fusion", description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder, holding calls/ and timings/")
    parser.add_argument("out", type=Path)
    parser.add_argument("--launcher", type=Path, default=Path("../../turnstream"))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    silences = _gather(arguments.launcher, arguments.data, arguments.out)
    fusions = {}
    for sources, features in FEATURES.items():
        print(sources)
        words = sources.startswith("TEXT")
        own = [each for each in silences if each.has_words] if words else _without_words(silences)
        fusion = _fit_and_compare(own, (*ALWAYS, *features))
        fusion.end["AUDIO"] = CHOSEN["AUDIO"]
        priced_on = [each for each in own if (each.corpus == SERVICE_CALLS) != words]
        fusions[sources] = {
            "end": {**fusion.end, **CHOSEN},
            "phrases": {},
            "pause": fusion.pause,
            "shape": fusion.shape,
            "price": {"ofOneSecond": price_for(fusion, priced_on, MEAN_WAITS_MS[sources]), "power": POWER},
            "doubt": DOUBT if words else 0,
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
        each._replace(values={name: each.values[name] for name in (*ALWAYS, *PAUSE)})
        for each in timed
    ]


def _fit_and_compare(silences: Sequence[Silence], features: Sequence[str]) -> Fusion:
    for corpus in sorted({each.corpus for each in silences}):
        left_out = [each for each in silences if each.corpus == corpus]
        fusion = fit([each for each in silences if each.corpus != corpus], features, PAUSE)
        result = score(fusion, left_out, price_for(fusion, left_out, COMPARED_AT_MS))
        print(
            f"  without {corpus}: {result.cut_off:.1f}% of its pauses cut off at {result.mean_wait_ms:.0f} ms,"
            f" against a timer's {result.timer_cut_off:.1f}%"
        )
    return fit(silences, features, PAUSE)


if __name__ == "__main__":
    main()
