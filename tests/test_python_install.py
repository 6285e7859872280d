"""The package as a user gets it: from a git URL and from a wheel, in clean environments outside the checkout."""

import asyncio
import os
import re
import shutil
import subprocess
import sys
import uuid

import pytest
from serving import ROOT, sample_tracks
from turnstream import Call

ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "TURNSTREAM_"))}
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]

pytestmark = pytest.mark.skipif(
    not os.environ.get("DOWNLOAD_MODELS"), reason="set DOWNLOAD_MODELS to let pip fetch packages"
)


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, env=ENVIRONMENT, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture(scope="module")
def environments(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    # A repository of its own, so that changes that are not yet committed are tested too.
    clone = folder / "clone"
    for part in ["clients/python", "schemas/avsc"]:
        shutil.copytree(ROOT / part, clone / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "LICENSE", clone)
    for command in [["init", "-q"], ["add", "."], ["commit", "-qm", "test", "--no-gpg-sign", "--no-verify"]]:
        run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", *command, cwd=clone)
    run(*PIP, "wheel", "--no-deps", clone / "clients/python", cwd=folder)
    sources = {
        "git": f"git+{clone.as_uri()}#subdirectory=clients/python",
        "wheel": f"{next(folder.glob('*.whl'))}[kafka]",
    }
    for name, source in sources.items():
        run(sys.executable, "-m", "venv", "--without-pip", name, cwd=folder)
        run(*PIP, "--python", f"{name}/bin/python", "install", "--no-compile", source, cwd=folder)
    shutil.rmtree(clone)
    return {name: folder / name for name in sources}


def test_both_ways_install_the_same_typed_package_which_needs_only_websockets(environments):
    def files(name):
        (package,) = environments[name].glob("lib/*/site-packages/turnstream")
        paths = [path for path in package.rglob("*") if path.is_file() and path.suffix != ".pyc"]
        return {str(path.relative_to(package)): path.read_bytes() for path in paths}

    assert files("git") == files("wheel")
    assert {"py.typed", "LICENSE", "_schemas/0.1.0/call-input.avsc"} <= set(files("git"))
    installed = environments["git"].glob("lib/*/site-packages/*.dist-info")
    assert {path.name.partition("-")[0] for path in installed} == {"turnstream", "websockets"}


@pytest.mark.parametrize(("source", "uses"), [("git", "answer_calls"), ("wheel", "answer_calls"), ("wheel", "Reader")])
def test_the_manuals_programs_hear_a_turn(environments, serve, source, uses):
    programs = re.findall(r"```python\n(.*?)```", (ROOT / "docs/bots/python.md").read_text(), re.DOTALL)
    program = next(each for each in programs if uses in each).replace("127.0.0.1:9092", serve.kafka)
    call_id = str(uuid.uuid4())

    async def converse():
        bot = await asyncio.create_subprocess_exec(
            *(environments[source] / "bin/python", "-u", "-c", program),
            cwd=environments[source],
            env=ENVIRONMENT | {"TURNSTREAM_URL": serve.http},
            stdout=subprocess.PIPE,
        )
        try:
            async with asyncio.timeout(90), Call(call_id, serve.http, encoding="mulaw", rate=8000) as call:
                await call.send_audio(sample_tracks()[0][55_000:66_000])
                await call.transcript("move my appointment")
                await call.pause()
                async for line in bot.stdout:
                    if line.startswith(call_id.encode()):
                        return line.decode().strip()
        finally:
            bot.kill()
            await bot.wait()

    assert asyncio.run(converse()) == f"{call_id}: move my appointment"
