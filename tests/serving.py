"""Runs the real `turnstream` command for tests. Set LAUNCHER to test another build."""

import os
import re
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
LAUNCHER = os.environ.get("LAUNCHER", str(ROOT / "turnstream"))
SAMPLE_CALL = ROOT / "app/src/main/resources/io/turnstream/app/demo/sample-call.wav"


class Server(NamedTuple):
    kafka: str
    http: str
    process: subprocess.Popen


@contextmanager
def serving(*options):
    """A `serve` on free loopback ports, ready, and stopped afterwards."""
    command = [LAUNCHER, "serve", "--port", "0", "--broker-port", "0", *options]
    environment = {**os.environ, "TURNSTREAM_GATEWAY_DRAIN_MS": "0"}  # Tests may leave calls open.
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield await_ready(process)
        finally:
            process.terminate()
            process.wait(60)


def await_ready(process):
    for line in process.stderr:
        sys.stderr.write(line)
        if ready := re.match(r"Ready\. Kafka is at (\S+), .* HTTP is at (\S+)", line):
            threading.Thread(target=sys.stderr.writelines, args=[process.stderr], daemon=True).start()
            return Server(*ready.groups(), process)
    raise AssertionError("serve ended before it was ready")


def sample_tracks():
    """The sample call's caller and agent, each as mu-law at 8 kHz."""
    stereo = SAMPLE_CALL.read_bytes().partition(b"data")[2][4:]
    return stereo[0::2], stereo[1::2]
