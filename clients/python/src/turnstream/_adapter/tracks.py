"""Puts a framework's two streams of audio on one clock, which is the caller's."""

import numpy as np
import soxr
from numpy.typing import NDArray

from .._records import RATES

Samples = NDArray[np.int16]


class _Converter:
    def __init__(self) -> None:
        self._rates = (0, 0)
        self._stream: soxr.ResampleStream | None = None

    def mono(self, pcm: bytes, rate: int, channels: int, to_rate: int) -> Samples:
        frames = np.frombuffer(pcm, "<i2", len(pcm) // (2 * channels) * channels).reshape(-1, channels)
        samples: Samples = frames.mean(axis=1).astype(np.int16)
        if rate == to_rate:
            return samples
        if not self._stream or self._rates != (rate, to_rate):
            # The better qualities hold back more audio, and the echo guard needs the agent's before its echo.
            self._rates, self._stream = (rate, to_rate), soxr.ResampleStream(rate, to_rate, 1, "int16", "LQ")
        return np.asarray(self._stream.resample_chunk(samples), np.int16)


class Tracks:
    """Interleaves each frame of the caller's audio with as much of the agent's, or with silence."""

    def __init__(self, ahead_s: float) -> None:
        self.rate = 0
        self.agent_paused = False
        self._ahead_s = ahead_s
        self._caller, self._agent = _Converter(), _Converter()
        self._unplayed = bytearray()

    def stereo(self, pcm: bytes, rate: int, channels: int) -> bytes:
        self.rate = self.rate or (rate if rate in RATES else 16_000)
        caller = self._caller.mono(pcm, rate, channels, self.rate)
        both = np.zeros((len(caller), 2), "<i2")
        both[:, 0] = caller
        if not self.agent_paused:
            agent = np.frombuffer(self._unplayed[: caller.nbytes], np.int16)
            del self._unplayed[: agent.nbytes]
            both[: len(agent), 1] = agent
        return both.tobytes()

    def add_agent(self, pcm: bytes, rate: int, channels: int) -> None:
        if self.rate:
            self._unplayed += self._agent.mono(pcm, rate, channels, self.rate).tobytes()
            del self._unplayed[: -2 * int(self._ahead_s * self.rate)]

    def clear_agent(self) -> None:
        self._unplayed.clear()
        self._agent = _Converter()
