"""The tutorial's bot, on the package's wheel in a clean environment, with Chromium as its caller."""

import asyncio
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import threading
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from serving import LAUNCHER, ROOT, await_ready

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
UNPACKED = Path(LAUNCHER).parents[1] / "examples/talk"
EXAMPLE = UNPACKED if UNPACKED.is_dir() else ROOT / "examples/talk"
PATIENCE_S = 90

# The page's microphone plays each recording when the test asks, and what the page plays is counted.
PAGE_SCRIPT = """
    // A low rate and few redraws leave the processor to the server.
    window.AudioContext = class extends AudioContext { constructor() { super({ sampleRate: 16000 }); } };
    window.requestAnimationFrame = (draw) => setTimeout(draw, 500);
    window.cancelAnimationFrame = clearTimeout;
    const room = new AudioContext();
    const microphone = room.createMediaStreamDestination();
    const hum = new ConstantSourceNode(room, { offset: 0 });
    hum.connect(microphone);
    hum.start();
    navigator.mediaDevices.getUserMedia = async () => (await room.resume(), microphone.stream);
    window.speak = async (bytes) => {
        const buffer = await room.decodeAudioData(Uint8Array.from(bytes).buffer);
        const source = new AudioBufferSourceNode(room, { buffer });
        source.connect(microphone);
        source.start();
    };
    window.loudS = window.stops = 0;
    const { start, stop } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (...given) {
        if (this.context !== room && this.buffer.getChannelData(0).some((x) => x > 0.05)) loudS += this.buffer.duration;
        start.apply(this, given);
    };
    AudioBufferSourceNode.prototype.stop = function () { stops++; stop.call(this); };
"""

RECORD = """
import sys, wave
from voice import Voice
voice = Voice("en_US-ljspeech-medium")
for path, text in zip(sys.argv[1::2], sys.argv[2::2]):
    with wave.open(path, "wb") as file:
        file.setparams((1, 2, voice.rate, 0, "NONE", ""))
        file.writeframes(bytes(voice.rate).join(map(voice.speak, text.split("|"))))
"""
SAID = {
    "story": "Please tell me a story.",
    "objection": "No, wait, stop. That is enough of that.",
    "number": "I would like to give you a number.",
    "digits": "Four, one, five,|nine, two, six.",
}


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """The interpreter of an environment that has only the wheel and the bot's requirements."""
    if not os.environ.get("DOWNLOAD_MODELS"):
        pytest.skip("set DOWNLOAD_MODELS to fetch Piper, a voice and Whisper")
    folder = tmp_path_factory.mktemp("talk")
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, EXAMPLE / "../../clients/python"], check=True)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
    wanted = [*folder.glob("*.whl"), "--requirement", EXAMPLE / "requirements.txt"]
    subprocess.run([*pip, "--python", folder / "venv/bin/python", "install", "--no-compile", *wanted], check=True)
    return folder / "venv/bin/python"


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")
def test_a_visitor_interrupts_the_bot_and_dictates_a_number(python, tmp_path):
    playwright = pytest.importorskip("playwright.sync_api")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "TURNSTREAM_"))}
    # A busy machine must not lose words, or take a slow recogniser for a caller who has none.
    patient = [
        "asr.model=tiny",
        "asr.timeout.ms=60000",
        "turn.words.wait.ms=30000",
        "turn.watchdog.ms=0",
        "transcripts=on",
    ]
    patient += ["projections=false", "topic.partitions=1", "turn.hold.wait.ms=30000"]
    patient += ["interruption.false.ms=0", "caller.idle.ms=0", "media.timeout.ms=60000", "models.timeout.ms=60000"]
    command = [
        python,
        EXAMPLE / "launch.py",
        "--port",
        "0",
        "--broker-port",
        "0",
        *(f"--set={each}" for each in patient),
    ]
    command += [] if EXAMPLE is UNPACKED else ["--launcher", LAUNCHER]
    environment["JAVA_OPTS"] = "-XX:TieredStopAtLevel=1"
    recordings = [part for name, text in SAID.items() for part in (tmp_path / f"{name}.wav", text)]
    subprocess.run([python, "-B", "-c", RECORD, *recordings], cwd=EXAMPLE, env=environment, check=True)

    with subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True) as talk:
        try:
            address = await_ready(talk).http
            with playwright.sync_playwright() as driver:
                page = driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"]).new_page()
                converse(page, playwright.expect, address, tmp_path)
        finally:
            talk.terminate()
            status = talk.wait(60)
    assert status == 0
    with pytest.raises(OSError):
        urllib.request.urlopen(f"{address}/health/live")


def converse(page, expect, address, recordings):
    expect.set_options(timeout=PATIENCE_S * 1000)
    page.set_default_timeout(PATIENCE_S * 1000)
    words, floor = page.locator("#words"), page.locator("#floor")

    def speak(name):
        page.evaluate("(bytes) => speak(bytes)", list((recordings / f"{name}.wav").read_bytes()))

    def await_reply(text):
        expect(words).to_contain_text(text)
        expect(floor).to_have_text("Agent speaking")

    page.add_init_script(PAGE_SCRIPT)
    page.goto(address)
    page.get_by_role("button", name="Talk into the microphone").click()
    await_reply("tell me anything")
    expect(floor).to_have_text("Silence")
    assert page.evaluate("loudS") > 1

    speak("story")
    await_reply("lighthouse")
    speak("objection")
    expect(page.locator("#decisions li[data-type=INTERRUPTION] .why")).to_contain_text(re.compile("[a-z]+ [a-z]+"))
    await_reply("You stopped me after the words")
    assert page.evaluate("stops") > 0
    expect(floor).to_have_text("Silence")

    speak("number")
    await_reply("pause between them")
    expect(floor).to_have_text("Silence")
    speak("digits")
    await_reply(re.compile(r"I heard( \d,){3,} \d\."))
    expect(page.locator("#decisions li[data-type=TURN_ENDED] code").first).to_have_text("EXPECTATION")

    page.get_by_role("button", name="Hang up").click()
    expect(page.locator("#call-state")).to_contain_text("Ended")
    expect(page.get_by_role("alert")).to_be_hidden()


@pytest.fixture
def dialogue():
    spec = importlib.util.spec_from_file_location("dialogue", EXAMPLE / "dialogue.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_a_language_model_is_told_only_what_was_heard(dialogue):
    asked, answers = [], [{"choices": [{"message": {"content": " Friday it is. "}}]}, {"choices": []}]

    class Model(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            asked.append((self.path, self.headers["Authorization"], body["model"], body["messages"][1:]))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(answers.pop(0)).encode())

    history = [
        dialogue.Message("assistant", "Monday", dialogue.Line("Monday or Friday?")),
        dialogue.Message("user", "no"),
    ]
    with HTTPServer(("127.0.0.1", 0), Model) as server, ThreadPoolExecutor() as threads:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        reply = dialogue.language_model(f"http://127.0.0.1:{server.server_port}/v1/", "small", "key")
        lines = [threads.submit(asyncio.run, reply(history)).result().text for _ in range(2)]
        server.shutdown()

    assert lines == ["Friday it is.", "Sorry, my language model did not answer."]
    told = [{"role": "assistant", "content": "Monday"}, {"role": "user", "content": "no"}]
    assert asked[0] == ("/v1/chat/completions", "Bearer key", "small", told)
