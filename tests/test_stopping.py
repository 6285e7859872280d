"""Ctrl-C on a gateway that has a call."""

import signal
import subprocess

import pytest
from serving import LAUNCHER

connect = pytest.importorskip("websockets.sync.client").connect


def test_a_second_ctrl_c_cuts_the_drain_short(serve):
    command = [LAUNCHER, "serve", "--only", "gateway", "--port", "0", "--bootstrap-servers", serve.kafka]
    command += ["--set", "gateway.drain.ms=3600000"]

    def hear_ctrl_c():  # A shell's background jobs are born deaf to it.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c) as gateway:
        try:
            assert any(f"Connecting to Kafka at {serve.kafka}" in line for line in gateway.stderr)
            address = next(line for line in gateway.stderr if line.startswith("Ready")).split()[-1]
            with connect(f"{address.replace('http', 'ws')}/calls/cut-short?channels=0", open_timeout=60) as call:
                call.recv(60)
                gateway.send_signal(signal.SIGINT)
                assert any("Ctrl-C now cancels" in line for line in gateway.stderr)
                gateway.send_signal(signal.SIGINT)
                assert gateway.wait(60) == 128 + signal.SIGINT
        finally:
            gateway.kill()
