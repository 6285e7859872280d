"""Builds the image with buildah and takes a call through it. It needs root, and IMAGE_FOLDER to work in."""

import json
import os
import re
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from serving import ROOT, await_ready, sample_tracks
from websockets.sync.client import connect

FOLDER = os.environ.get("IMAGE_FOLDER", "")
BUILDAH = ["buildah", "--root", f"{FOLDER}/storage", "--runroot", f"{FOLDER}/run"]
TOKEN = "a-token-for-the-tests"
PATIENCE_S = 300

pytestmark = pytest.mark.skipif(not FOLDER, reason="needs IMAGE_FOLDER")


def buildah(*arguments):
    return subprocess.run([*BUILDAH, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


class Container:
    """Runs commands as the image's user, with its variables and in its folder. The network is this machine's."""

    def __init__(self):
        self.name = buildah("from", "--pull-never", "localhost/turnstream")
        self.config = json.loads(buildah("inspect", self.name))["Docker"]["config"]

    def command(self, *words):
        options = ["--isolation", "chroot", "--env", f"TURNSTREAM_GATEWAY_TOKEN={TOKEN}"]
        return [*BUILDAH, "run", *options, self.name, "--", *words]

    def passes(self, *words):
        return subprocess.run(self.command(*words), stdin=subprocess.DEVNULL, timeout=PATIENCE_S).returncode == 0


@pytest.fixture(scope="module")
def container():
    subprocess.run([ROOT / "docker/build-with-buildah", FOLDER], check=True)
    made = Container()
    yield made
    buildah("rm", made.name)


def family(pid):
    """A process and all its descendants."""
    yield pid
    for child in subprocess.run(["pgrep", "--parent", str(pid)], stdout=subprocess.PIPE).stdout.split():
        yield from family(int(child))


def take_call(http, in_mid_call):
    url = f"{http.replace('http', 'ws')}/calls/image?encoding=mulaw&rate=8000&token={TOKEN}"
    with connect(url, proxy=None, open_timeout=PATIENCE_S, ping_interval=None) as call:

        def until(kind):
            events = [json.loads(call.recv(PATIENCE_S))]
            while events[-1]["type"] != kind:
                events.append(json.loads(call.recv(PATIENCE_S)))
            return events

        call.send(sample_tracks()[0][55_000:66_000])
        call.send(json.dumps({"type": "transcript", "text": "I want to move my appointment"}))
        events = until("TURN_STARTED")
        in_mid_call()
        for _ in range(6):
            call.send(b"\xff" * 8_000)
        call.send(json.dumps({"type": "end"}))
        return events + until("CALL_ENDED")


def test_its_user_takes_a_call_and_finishes_it_after_sigterm(container):
    # On loopback, since the network is not the container's own. With no cluster named, Kafka is embedded.
    words = [word.replace("0.0.0.0", "127.0.0.1") for word in container.config["Entrypoint"] + container.config["Cmd"]]
    # However slow this machine is, the models decide the turn, and only the test ends the call.
    words += ["--set=models.timeout.ms=60000", "--set=media.timeout.ms=120000", "--set=gateway.drain.ms=600000"]
    command = container.command(*words, "--port", "0", "--broker-port", "0")
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            http = await_ready(process).http
            (java,) = [pid for pid in family(process.pid) if Path(f"/proc/{pid}/comm").read_text() == "java\n"]
            assert re.findall(r"^[UG]id:\s+(\d+)", Path(f"/proc/{java}/status").read_text(), re.M) == ["10001"] * 2

            check = container.config["Healthcheck"]["Test"][1:]
            check = [word.replace("127.0.0.1:8080", http.removeprefix("http://")) for word in check]
            assert container.passes(*check)
            events = take_call(http, lambda: os.kill(java, signal.SIGTERM))
            process.wait(PATIENCE_S)
        finally:
            if process.poll() is None:
                for pid in list(family(process.pid)):
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)

    assert not container.passes(*check)
    assert not [event for event in events if event["type"] == "ERROR"]
    (turn,) = [event for event in events if event["type"] == "TURN_ENDED"]
    assert (turn["text"], turn["reason"]) == ("I want to move my appointment", "MODEL")
    assert events[-1]["outcome"] == "ENDED"


def test_its_user_can_write_the_cache_and_not_the_program(container):
    assert container.passes("touch", ".cache/probe")
    assert container.passes("sh", "-c", 'test -z "$(find /opt/turnstream -writable)"')
