"""Fits one fusion by likelihood, and works out the waits that it would choose."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from turnstream_training.fusion.silences import SHORTEST_PAUSE_MS, Silence

# These three are the same as in the Java `SilenceForecast` and `CallSettings`.
SHORTER_PAUSES = 0.3
WAITS_MS = np.arange(SHORTEST_PAUSE_MS, 5_000, 20)
MOST_WAIT_MS = 2_500

POWER = 1.5
DOUBT = 0.75

_RIDGE = 0.001
_STEPS = 3_000
_STEP_SIZE = 0.2


class Fusion(NamedTuple):
    end: dict[str, float]
    pause: dict[str, float]
    shape: float

    def waits_ms(self, silences: Sequence[Silence], price: float) -> NDArray[np.float64]:
        log_odds, log_median = (_table(silences, list(part)) @ list(part.values()) for part in (self.end, self.pause))
        beyond = np.log(np.maximum(WAITS_MS - SHORTEST_PAUSE_MS, 1e-3) / 1000)
        costs = 1 / (1 + np.exp(self.shape * (beyond - log_median[:, None])))
        doubt = -_table(silences, ["CALLER_END_TEXT"])[:, 0]
        costs += price * np.exp(log_odds + DOUBT * doubt)[:, None] * (WAITS_MS / 1000) ** POWER
        waits = np.where(costs.min(1) < 1 + SHORTER_PAUSES, WAITS_MS[costs.argmin(1)], 0)
        return np.maximum(np.minimum(waits, MOST_WAIT_MS), [silence.ready_ms for silence in silences]).astype(float)


class Score(NamedTuple):
    cut_off: float
    timer_cut_off: float
    mean_wait_ms: float


def fit(silences: Sequence[Silence], end: Sequence[str], pause: Sequence[str]) -> Fusion:
    """A corpus counts by the square root of its size, so that a small one is still heard."""
    sizes = Counter(silence.corpus for silence in silences)
    shares = np.array([sizes[silence.corpus] ** -0.5 for silence in silences])
    shares /= shares.sum()
    lengths = np.array([silence.pause_ms for silence in silences])
    paused = lengths >= 0
    beyond = np.log(np.maximum(lengths - SHORTEST_PAUSE_MS, 5) / 1000)
    for_end, for_pause = _table(silences, end), _table(silences, pause)
    ends, pauses, log_shape = np.zeros(len(end)), np.zeros(len(pause)), 0.0
    for _ in range(_STEPS):
        z = np.exp(log_shape) * (beyond - for_pause @ pauses)
        by_z = shares * paused * (1 - 2 * _sigmoid(z))
        ends += _STEP_SIZE * (shares * (~paused - _sigmoid(for_end @ ends)) @ for_end - _RIDGE * ends)
        pauses += _STEP_SIZE * (-np.exp(log_shape) * by_z @ for_pause - _RIDGE * pauses)
        log_shape += _STEP_SIZE * (by_z @ z + shares @ paused)
    return Fusion(_named(end, ends), _named(pause, pauses), round(float(np.exp(log_shape)), 3))


def score(fusion: Fusion, silences: Sequence[Silence], price: float) -> Score:
    waits = fusion.waits_ms(silences, price)
    lengths = np.array([silence.pause_ms for silence in silences])
    paused = lengths >= 0
    mean = waits[~paused].mean()
    return Score(100 * (lengths > waits)[paused].mean(), 100 * (lengths > mean)[paused].mean(), mean)


def price_for(fusion: Fusion, silences: Sequence[Silence], mean_wait_ms: float) -> float:
    low, high = 0.01, 100.0
    for _ in range(20):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if score(fusion, silences, middle).mean_wait_ms > mean_wait_ms else (low, middle)
    return round(high, 3)


def _table(silences: Sequence[Silence], names: Sequence[str]) -> NDArray[np.float64]:
    return np.array([[silence.values.get(name, 0.0) for name in names] for silence in silences], float)


def _sigmoid(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(1 / (1 + np.exp(-values)))


def _named(names: Sequence[str], weights: NDArray[np.float64]) -> dict[str, float]:
    return {name: round(weight, 3) for name, weight in zip(names, weights.tolist(), strict=True)}
