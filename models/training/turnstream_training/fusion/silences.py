"""The silences that the built pipeline finds in an archive, each with its evidence and what came next."""

from __future__ import annotations

import json
import math
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

# These two are the same as in the Java `SilenceForecast` and `Evidence`.
SHORTEST_PAUSE_MS = 290
SCORE_FLOOR = 0.01


class Silence(NamedTuple):
    corpus: str
    values: dict[str, float]
    ready_ms: int
    pause_ms: int  # -1 at the end of a turn

    @property
    def has_words(self) -> bool:
        return "TEXT" in self.values


def collect(launcher: Path, corpus: str, arguments: Sequence[str | Path], kept: Path) -> list[Silence]:
    if not kept.exists():
        options = ["--silences", "--wait", "800", "--agent-kind", "person", "--out"]
        subprocess.run([launcher, "tune", *arguments, *options, kept], check=True)
    return [_silence(corpus, row) for row in json.loads(kept.read_text(encoding="utf-8")) if _is_decidable(row)]


def _is_decidable(row: dict[str, Any]) -> bool:
    return row["evidence"]["transcription"] != "BEHIND" and not 0 <= row["pauseMs"] <= SHORTEST_PAUSE_MS


def _silence(corpus: str, row: dict[str, Any]) -> Silence:
    evidence = row["evidence"]
    values = {"BIAS": 1.0, **evidence["measures"]}
    for model in ("text", "projection", "audio"):
        if (score := evidence[model + "Score"]) is not None:
            score = min(max(score, SCORE_FLOOR), 1 - SCORE_FLOOR)
            values[model.upper()] = math.log(score / (1 - score))
    values["TEXT_IF_BRIEF"] = values.get("TEXT", 0) * (1 - values["TALKATIVE"])
    values["PROJECTION_IF_TALKATIVE"] = values.get("PROJECTION", 0) * values["TALKATIVE"]
    return Silence(corpus, values, row["readyMs"], row["pauseMs"])
