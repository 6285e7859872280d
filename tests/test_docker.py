"""What can be checked of docker/ without Docker. Its commands run here, with their addresses moved to loopback."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import ExitStack, contextmanager
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
import yaml
from registry import Registry
from serving import LAUNCHER, ROOT, await_ready
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

DOCKERFILE = ROOT / "docker/Dockerfile"
COMPOSE = ROOT / "docker/compose.yaml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
INSTANCE = SERVICES["turnstream-1"]
TOKEN_VARIABLE = "TURNSTREAM_GATEWAY_TOKEN"
TOKEN = "a-token-for-the-tests"

needs_curl = pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")


def instruction(name):
    """The JSON arguments of the Dockerfile's last instruction of this name."""
    text = DOCKERFILE.read_text().replace("\\\n", "")
    return json.loads(re.findall(rf"^{name} .*?(\[.*\])$", text, re.MULTILINE)[-1])


def environment(service, moves):
    """The variables that the service's process would get."""
    variables = {name: moved(value, moves) for name, value in service["environment"].items()}
    if service is INSTANCE:
        variables |= dict(re.findall(r"^ENV (?!PATH)(\w+)=(.*)$", DOCKERFILE.read_text(), re.MULTILINE))
        variables[TOKEN_VARIABLE] = TOKEN
    return {**os.environ, **variables}


def moved(text, moves):
    return re.sub("|".join(rf"(?<!\d){re.escape(old)}" for old in moves), lambda old: str(moves[old[0]]), text)


def passes(check, moves):
    return subprocess.run([moved(word, moves) for word in check], timeout=60).returncode == 0


def free_ports(count):
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def running(command, **options):
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def test_the_dockerfile_passes_hadolint():
    hadolint = shutil.which("hadolint") or Path(sys.executable).with_name("hadolint")
    subprocess.run([hadolint, "--failure-threshold", "style", DOCKERFILE], check=True)


def test_every_module_is_in_the_build_context():
    modules = re.findall(r"<module>(.*)</module>", (ROOT / "pom.xml").read_text())
    assert {f"!{module}" for module in modules} <= set((ROOT / ".dockerignore").read_text().split())


def test_the_compose_file_follows_the_specification():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    subprocess.run(command, check=True)


def test_ports_are_published_on_loopback_alone():
    published = [port.rsplit(":", 1)[0] for service in SERVICES.values() for port in service["ports"]]
    assert all(address.startswith("127.0.0.1:") for address in published)
    assert len(set(published)) == len(published)


def test_the_command_that_is_tested_is_that_of_the_image_and_of_both_instances():
    assert SERVICES["turnstream-2"] | {"ports": INSTANCE["ports"]} == INSTANCE
    assert instruction("ENTRYPOINT") + instruction("CMD") == ["turnstream", *INSTANCE["command"]]


@pytest.mark.parametrize("token, complaint", [("", "set gateway.token"), (TOKEN, "gateway.tls.keystore")])
def test_the_users_token_is_all_that_serving_off_loopback_needs(tmp_path, token, complaint):
    assert INSTANCE["environment"][TOKEN_VARIABLE].startswith(f"${{{TOKEN_VARIABLE}:?")
    # A missing keystore stops it after the credentials are checked, and before any port is opened.
    command = [LAUNCHER, *INSTANCE["command"], "--set", f"gateway.tls.keystore={tmp_path / 'missing'}"]
    variables = environment(INSTANCE, {"kafka": "127.0.0.1", "schema-registry": "127.0.0.1"}) | {TOKEN_VARIABLE: token}
    assert complaint in subprocess.run(command, env=variables, capture_output=True, text=True).stderr


def test_the_registrys_health_check_needs_a_200(tmp_path):
    check = SERVICES["schema-registry"]["healthcheck"]["test"][1:]
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        assert not passes(check, {"8081": server.server_port})
        (tmp_path / "subjects").write_text("[]")
        assert passes(check, {"8081": server.server_port})
        server.shutdown()


@contextmanager
def broker(folder, moves):
    """Kafka from the distribution's jars, configured by the class that does so in Kafka's image."""
    libraries = Path(LAUNCHER).parents[1] / "lib"
    if not any(libraries.glob("turnstream-*")):
        subprocess.run([LAUNCHER, "--version"], check=True)  # This launcher builds on first use.
        libraries = ROOT / "app/target/dist/unpacked/turnstream/lib"
    assert (libraries / f"kafka_2.13-{SERVICES['kafka']['image'].split(':')[1]}.jar").exists()
    java = ["java", "-XX:TieredStopAtLevel=1", "-cp", f"{libraries}/*"]
    setup = ["kafka.docker.KafkaDockerWrapper", "setup"]
    for kind in ("default", "mounted", "final"):
        (folder / kind).mkdir()
        setup += [f"--{kind}-configs-dir", folder / kind]
    subprocess.run(java + setup, env=environment(SERVICES["kafka"], moves), check=True)
    with running([*java, "kafka.Kafka", folder / "final/server.properties"]):
        yield


@pytest.fixture
def instance(tmp_path):
    internal, host, controller = free_ports(3)
    with Registry() as registry:
        moves = {
            "kafka:19092": f"127.0.0.1:{internal}",
            "http://schema-registry:8081": registry.url,
            "/var/lib/kafka/data": tmp_path / "data",
            "0.0.0.0": "127.0.0.1",
            "19092": internal,
            "9092": host,
            "9093": controller,
        }
        command = [LAUNCHER, *(moved(word, moves) for word in INSTANCE["command"]), "--port", "0"]
        # However slow this machine is, only the test ends the call.
        command += ["--set", "gateway.drain.ms=600000", "--set", "media.timeout.ms=120000"]
        with (
            broker(tmp_path, moves),
            running(command, env=environment(INSTANCE, moves), stderr=subprocess.PIPE) as process,
        ):
            yield process, await_ready(process).http, registry
        registry.shutdown()


def until(call, kind):
    while (message := json.loads(call.recv(60)))["type"] != kind:
        pass
    return message


@needs_curl
def test_an_instance_serves_a_call_and_drains_on_sigterm(instance):
    process, http, registry = instance
    here = {"127.0.0.1:8080": http.removeprefix("http://")}
    is_live = partial(passes, instruction("HEALTHCHECK"), here)
    is_ready = partial(passes, INSTANCE["healthcheck"]["test"][1:], here)

    def dial(call_id):
        return connect(f"{http.replace('http', 'ws')}/calls/{call_id}?token={TOKEN}", proxy=None)

    wait_until(is_ready)
    assert is_live()
    with pytest.raises(urllib.error.HTTPError, match="401"):
        urllib.request.urlopen(http)

    with dial("open") as call:
        until(call, "CALL_STARTED")
        assert "turnstream.call-input-value" in registry.subjects

        process.terminate()
        wait_until(lambda: not is_ready())
        assert is_live()
        with dial("late") as late, pytest.raises(ConnectionClosed, match=r"1013.*stopping"):
            until(late, "CONNECTED")

        call.send(json.dumps({"type": "keypress", "key": "5"}))
        call.send(bytes(32_000))
        assert until(call, "DTMF")["key"] == "5"
        call.send(json.dumps({"type": "end"}))
        assert until(call, "CALL_ENDED")["outcome"] == "ENDED"
    process.wait(60)
