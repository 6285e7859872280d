"""Plays callers in real time through Pipecat's Silero, Smart Turn and turn controller, a pipeline for each."""

from __future__ import annotations

import asyncio
import gc
import resource
import sys
import time
import wave
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
from loguru import logger
from pipecat.audio.turn.smart_turn.local_smart_turn_v3 import LocalSmartTurnAnalyzerV3
from pipecat.audio.vad.silero import SileroVADAnalyzer
from pipecat.frames.frames import EndFrame, InputAudioRawFrame
from pipecat.pipeline.pipeline import Pipeline
from pipecat.pipeline.worker import PipelineParams, PipelineWorker
from pipecat.processors.audio.vad_processor import VADProcessor
from pipecat.turns.user_stop import TurnAnalyzerUserTurnStopStrategy
from pipecat.turns.user_turn_processor import UserTurnProcessor
from pipecat.turns.user_turn_strategies import UserTurnStrategies
from pipecat.workers.runner import WorkerRunner

RATE = 8000
CHUNKS_A_SECOND = 50
CHUNK_BYTES = 2 * RATE // CHUNKS_A_SECOND
WARM_UP_SECONDS = 10
START_TIMEOUT_SECONDS = 120


@dataclass(frozen=True)
class Usage:
    turns: int
    cpu_seconds: float
    wall_seconds: float


class Call:
    def __init__(self, track: bytes) -> None:
        self.track = track
        self.turns = 0
        self.started = asyncio.Event()
        self.finished = asyncio.Event()
        # The default strategy, but for its wait for a transcript: none comes here.
        ending = TurnAnalyzerUserTurnStopStrategy(turn_analyzer=LocalSmartTurnAnalyzerV3(), wait_for_transcript=False)
        controller = UserTurnProcessor(user_turn_strategies=UserTurnStrategies(stop=[ending]))
        controller.add_event_handler("on_user_turn_stopped", self.count_turn)
        self.worker = PipelineWorker(
            Pipeline([VADProcessor(vad_analyzer=SileroVADAnalyzer()), controller]),
            params=PipelineParams(audio_in_sample_rate=RATE),
            enable_rtvi=False,
            enable_turn_tracking=False,
        )
        self.worker.add_event_handler("on_pipeline_started", lambda *_: self.started.set())
        self.worker.add_event_handler("on_pipeline_finished", lambda *_: self.finished.set())

    def count_turn(self, *_: object) -> None:
        self.turns += 1

    async def play(self, began: float, share: float, seconds: int) -> None:
        """Starts this share of the way into the track, and returns once the last chunk has been dealt with."""
        chunks = len(self.track) // CHUNK_BYTES
        for sent in range(seconds * CHUNKS_A_SECOND):
            await asyncio.sleep(began + sent / CHUNKS_A_SECOND - time.monotonic())
            at = (int(share * chunks) + sent) % chunks * CHUNK_BYTES
            await self.worker.queue_frame(InputAudioRawFrame(self.track[at : at + CHUNK_BYTES], RATE, 1))
        await self.worker.queue_frame(EndFrame())
        await self.finished.wait()


def callers(folder: Path, count: int) -> list[bytes]:
    """Returns this many callers' tracks, reusing files if there are too few."""
    tracks = [caller(path) for path in sorted(folder.glob("*.wav"))[:count]]
    if not tracks:
        raise ValueError(f"{folder} holds no .wav file")
    return [tracks[call % len(tracks)] for call in range(count)]


def caller(path: Path) -> bytes:
    try:
        with wave.open(str(path)) as wav:
            form, data = wav.getparams(), wav.readframes(wav.getnframes())
    except (wave.Error, EOFError) as error:
        raise ValueError(f"{path} is not a WAV file of 16-bit PCM: {error}") from error
    if form.sampwidth != 2 or len(data) < 2 * form.nchannels * form.framerate:
        raise ValueError(f"{path} must hold a second or more of 16-bit PCM")
    samples = np.frombuffer(data, "<i2", len(data) // 2)[:: form.nchannels].copy()
    return bytes((samples if form.framerate == RATE else soxr.resample(samples, form.framerate, RATE)).tobytes())


async def run(tracks: list[bytes], seconds: int) -> Usage:
    """The clocks run from when every pipeline has loaded its models and started."""
    calls = [Call(track) for track in tracks]
    runner = WorkerRunner(handle_sigint=False)
    await runner.add_workers(*(call.worker for call in calls))
    running = asyncio.create_task(runner.run())
    await asyncio.wait_for(asyncio.gather(*(call.started.wait() for call in calls)), START_TIMEOUT_SECONDS)
    began, cpu_before = time.monotonic(), time.process_time()
    await asyncio.gather(*(call.play(began, (n + 0.5) / len(calls), seconds) for n, call in enumerate(calls)))
    used = Usage(sum(call.turns for call in calls), time.process_time() - cpu_before, time.monotonic() - began)
    await running
    return used


async def measure(tracks: list[bytes], seconds: int) -> tuple[Usage, float]:
    """Returns what the calls used, and the megabytes that each added to the peak of one call, which warms up."""
    logger.remove()
    logger.add(sys.stderr, level="ERROR")
    await run(tracks[:1], min(seconds, WARM_UP_SECONDS))
    one_call = peak_mb()
    gc.collect()
    used = await run(tracks, seconds)
    return used, (peak_mb() - one_call) / (len(tracks) - 1)


def peak_mb() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20
