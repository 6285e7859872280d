"""Starts `turnstream serve` with local recognition, and the example bot. Other options go to `serve`."""

import argparse
import asyncio
import os
import re
import signal
import sys
from contextlib import suppress
from pathlib import Path

import bot
from dialogue import Dialogue
from turnstream import TurnstreamError
from voice import Voice

ROOT = Path(__file__).resolve().parents[2]
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
# These go in the environment, so that both your own variables and --set win over them.
SETTINGS = {
    "TURNSTREAM_ASR": "local",
    "TURNSTREAM_ASR_PARTIES": "caller",
    "TURNSTREAM_ASR_THREADS": str(max(1, min(4, CORES // 2))),
    "TURNSTREAM_LANGUAGE": "en",
    "TURNSTREAM_PROJECTIONS": "true",
    "TURNSTREAM_GATEWAY_DRAIN_MS": "0",
}


async def keep_answering(address: str, dialogue: Dialogue, voice: Voice) -> None:
    """A server that has only just started can be too busy for the first try."""
    for tries_left in reversed(range(5)):
        try:
            await bot.answer(address, dialogue, voice)
        except TurnstreamError:
            if not tries_left:
                raise
            await asyncio.sleep(1)


async def run(command: list[str], dialogue: Dialogue, voice: Voice) -> int:
    """Returns the exit status of `serve`, which is stopped whatever happens here."""
    serve = await asyncio.create_subprocess_exec(*command, stderr=asyncio.subprocess.PIPE, env=SETTINGS | os.environ)
    assert serve.stderr

    def stop() -> None:
        with suppress(ProcessLookupError):
            serve.terminate()

    for stopping in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(stopping, stop)
    answering = None
    try:
        async for line in serve.stderr:
            print(text := line.decode(errors="replace"), end="", file=sys.stderr)
            if not answering and (ready := re.match(r"Ready\..* HTTP is at (\S+)", text)):
                address = ready[1].replace("//0.0.0.0:", "//127.0.0.1:")
                answering = asyncio.create_task(keep_answering(address, dialogue, voice))
                answering.add_done_callback(lambda _: stop())
                sign_in = "/?token=TOKEN" if "TURNSTREAM_GATEWAY_TOKEN" in os.environ else ""
                print(f'\nOpen {address}{sign_in} and press "Talk into the microphone".\n', file=sys.stderr)
    finally:
        stop()
        status = await serve.wait()
    if answering and answering.done():
        answering.result()
    return 0 if status in (128 + signal.SIGINT, 128 + signal.SIGTERM) else status


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, parents=[bot.options()], allow_abbrev=False)
    unpacked = ROOT / "bin/turnstream"
    parser.add_argument(
        "--launcher", default=unpacked if unpacked.exists() else ROOT / "turnstream", help="the turnstream command"
    )
    given, for_serve = parser.parse_known_args()
    try:
        return asyncio.run(run([str(given.launcher), "serve", *for_serve], *bot.load(parser, given)))
    except (TurnstreamError, OSError) as error:
        raise SystemExit(f"The bot has stopped: {error}") from error


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        sys.exit(main())
