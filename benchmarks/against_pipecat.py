#!/usr/bin/env python3
"""Compare the cost of a live call in Turnstream and in Pipecat, on the same recordings.

Runs `turnstream bench`, then Pipecat's turn layer, and prints one JSON object. Pipecat hears only the callers (the
first channel of each 16-bit WAV file), with no transport or recogniser, so a deployed one costs more than this.
Needs pipecat-ai 1.14.0 and a quiet machine. LAUNCHER overrides the path of the turnstream launcher.
"""

from __future__ import annotations

import argparse
import asyncio
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

PIPECAT_VERSION = "1.14.0"
BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
BENCH_FIGURES = ("cpuMsPerCallSecond", "delayP99Ms", "mbPerCall")
# The last chunk and the last verdict take a moment even when Pipecat keeps up.
MAX_SECONDS_BEHIND = 1.0


@dataclass(frozen=True)
class PipecatRun:
    version: str
    calls: int
    seconds: int
    turns: int
    cpu_seconds: float
    wall_seconds: float
    mb_per_call: float


def read_bench(output: str) -> dict[str, Any]:
    try:
        bench = json.loads(output)
    except ValueError as error:
        raise ValueError(f"turnstream bench did not print one JSON object: {error}") from error
    for figure in BENCH_FIGURES:
        if not isinstance(bench, dict) or not isinstance(bench.get(figure), int | float):
            raise ValueError(f"turnstream bench gave no {figure}")
    if not bench["cpuMsPerCallSecond"] > 0:
        raise ValueError("turnstream bench measured no CPU time")
    return dict(bench)


def costs(cpu_ms_per_call_second: float, mb_per_call: float) -> dict[str, Any]:
    return {
        "cpuMsPerCallSecond": round(cpu_ms_per_call_second, 2),
        "callsPerCore": round(1000 / cpu_ms_per_call_second, 1),
        "mbPerCall": round(mb_per_call, 2),
    }


def comparison(bench: dict[str, Any], pipecat: PipecatRun) -> dict[str, Any]:
    cpu_ms = 1000 * pipecat.cpu_seconds / (pipecat.calls * pipecat.seconds)
    behind = max(0.0, pipecat.wall_seconds - pipecat.seconds)
    fell_behind = behind > MAX_SECONDS_BEHIND
    warnings = []
    if fell_behind:
        warnings.append(f"Pipecat fell {behind:.1f} s behind real time; lower --pipecat-calls for a fair figure")
    if pipecat.turns == 0:
        warnings.append("Pipecat ended no turn, so its cost may lack Smart Turn; raise --seconds")
    if pipecat.version != PIPECAT_VERSION:
        warnings.append(f"this is Pipecat {pipecat.version}, not {PIPECAT_VERSION}")
    return {
        "ratio": round(cpu_ms / bench["cpuMsPerCallSecond"], 2),
        "turnstream": costs(bench["cpuMsPerCallSecond"], bench["mbPerCall"]),
        "pipecat": costs(cpu_ms, pipecat.mb_per_call)
        | {
            "version": pipecat.version,
            "calls": pipecat.calls,
            "seconds": pipecat.seconds,
            "turns": pipecat.turns,
            "secondsBehind": round(behind, 2),
            "fellBehind": fell_behind,
        },
        "warnings": warnings,
        "bench": bench,
    }


def run_bench(folder: Path, calls: int, seconds: int, whole_path: bool) -> dict[str, Any]:
    launcher = os.environ.get("LAUNCHER") or str(Path(__file__).resolve().parents[1] / "turnstream")
    options = ["--calls", str(calls), "--seconds", str(seconds), "--no-capacity", "--format", "json"]
    options += ["--whole-path"] if whole_path else []
    done = subprocess.run([launcher, "bench", str(folder), *options], stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        raise ValueError(f"turnstream bench ended with status {done.returncode}")
    return read_bench(done.stdout)


def compare(folder: Path, calls: int, pipecat_calls: int, seconds: int, whole_path: bool) -> dict[str, Any]:
    version = metadata.version("pipecat-ai")
    # Idle BLAS threads spin, which would count against Pipecat. NumPy reads these as it is imported.
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
    import pipecat_calls as rival

    tracks = rival.callers(folder, pipecat_calls)
    bench = run_bench(folder, calls, seconds, whole_path)
    used, mb_per_call = asyncio.run(rival.measure(tracks, seconds))
    run = PipecatRun(version, pipecat_calls, seconds, used.turns, used.cpu_seconds, used.wall_seconds, mb_per_call)
    return comparison(bench, run)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="recordings of calls")
    parser.add_argument("--calls", type=int, default=100, metavar="N", help="Turnstream's calls at once (100)")
    parser.add_argument("--pipecat-calls", type=int, default=12, metavar="M", help="Pipecat's calls at once (12)")
    parser.add_argument("--seconds", type=int, default=45, metavar="S", help="how long each is measured (45)")
    parser.add_argument("--whole-path", action="store_true", help="count the gateway and the broker too")
    args = parser.parse_args()
    if args.calls < 1 or args.seconds < 1 or args.pipecat_calls < 2:
        parser.error("--calls and --seconds must be 1 or more, and --pipecat-calls 2 or more")
    try:
        result = compare(args.folder, args.calls, args.pipecat_calls, args.seconds, args.whole_path)
    except metadata.PackageNotFoundError:
        sys.exit(f"{parser.prog}: Pipecat is missing; pip install pipecat-ai=={PIPECAT_VERSION}")
    except (OSError, ValueError) as error:
        sys.exit(f"{parser.prog}: {error}")
    for warning in result["warnings"]:
        print(f"{parser.prog}: {warning}", file=sys.stderr)
    print(json.dumps(result, indent=2))


if __name__ == "__main__":
    main()
