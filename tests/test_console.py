"""The console in Chromium, against `serve` and `demo`, with a WAV file as the microphone."""

import json
import re
import shutil
import socket
import subprocess
import urllib.parse
import urllib.request
import uuid
import wave
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from serving import LAUNCHER, SAMPLE_CALL

playwright = pytest.importorskip("playwright.sync_api")
connect = pytest.importorskip("websockets.sync.client").connect
expect = playwright.expect

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")

PATIENCE_S = 60
RATE = 8000
STEREO = SAMPLE_CALL.read_bytes().partition(b"data")[2][4:]
TOKEN = "a-token-for-the-tests"
# A shorter tag would be taken for a recogniser's sound label, such as <noise>, and left out of the turn.
MARKUP = "<img/alt='longer-than-any-label'/src='x'/onerror='window.ran=1'>"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    microphone = tmp_path_factory.mktemp("console") / "caller.wav"
    write_first_caller_turn(microphone)
    flags = [
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={microphone}%noloop",
        "--disable-gpu",
        "--disable-quic",
    ]
    expect.set_options(timeout=PATIENCE_S * 1000)
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=flags)


def write_first_caller_turn(path):
    codes = ~np.frombuffer(STEREO[0::2], np.uint8)[int(3.5 * RATE) : 9 * RATE].astype(np.int32)
    sizes = ((((codes & 0x0F) << 3) + 0x84) << ((codes >> 4) & 7)) - 0x84
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(np.where(codes & 0x80, -sizes, sizes).astype("<i2").tobytes())


@pytest.fixture
def page(browser):
    """A page that fails its test if a script throws or anything breaks the content security policy."""
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        yield page
        assert faults == []


@pytest.fixture
def call():
    return f"call-{uuid.uuid4().hex[:8]}"


def visit(page, address, call=None):
    page.goto(f"{address}/#call={call}" if call else address)
    expect(page.locator("#connection")).to_have_text("Connected")


def dial(address, path):
    return connect(f"{address.replace('http', 'ws')}/{path}", max_queue=None)


def send(line, **message):
    line.send(json.dumps(message))


def decisions(page, kind):
    return page.locator(f"#decisions li[data-type={kind}]")


def painted(page, colour):
    """Counts the timeline's pixels that are near one of its colours."""
    count = """(canvas, colour) => {
        const wanted = Timeline.COLOURS[colour].match(/\\w\\w/g).map((hex) => parseInt(hex, 16));
        const { data } = canvas.getContext("2d").getImageData(100, 0, canvas.width - 100, canvas.height);
        const near = (i) => wanted.every((value, c) => Math.abs(data[i + c] - value) < 12);
        return data.filter((_, i) => i % 4 === 0 && near(i)).length;
    }"""
    return page.locator("#timeline canvas").evaluate(count, colour)


def test_shows_every_decision_of_a_call_with_its_reason(page, serve, call):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    visit(page, serve.http, call)
    expect(page.locator("#welcome h1")).to_have_text(f"Waiting for {call}")
    with dial(serve.http, f"calls/{call}?encoding=mulaw&rate={RATE}&channels=2&set.projections=true") as line:
        for offset in range(0, len(STEREO), RATE):
            line.send(STEREO[offset : offset + RATE])
        send(line, type="end")
        events = [event for event in map(json.loads, line) if "eventId" in event]

    expect(page.locator("#call-state")).to_contain_text("Ended")
    ends = [event for event in reversed(events) if event["type"] == "TURN_ENDED"]
    waits = [f"{end['atMs'] - end['speechEndMs']} ms after the speech" for end in ends]
    expect(decisions(page, "TURN_ENDED")).to_contain_text(waits)
    expect(page.locator("#turns")).to_have_text(str(len(ends)))
    page.get_by_label("Every event").check()
    expect(page.locator("#decisions code")).to_have_text([event["reason"] for event in reversed(events)])
    expect(page.locator("#no-forecast")).to_be_hidden()
    assert all(painted(page, colour) > 200 for colour in ["caller", "agent", "future"])
    assert all(url.startswith(f"{serve.http}/") for url in requested)

    decisions(page, "TURN_STARTED").last.get_by_role("button").click()
    expect(page.locator("#follow")).to_have_attribute("aria-pressed", "false")


def test_the_microphone_makes_a_call_with_turns_and_a_forecast(page, serve):
    page.context.grant_permissions(["microphone"])
    visit(page, serve.http)
    with dial(serve.http, "events") as feed:
        page.get_by_role("button", name="Talk into the microphone").click()
        expect(page.locator("#call-id")).to_have_text(re.compile("^mic-"))
        call = page.locator("#call-id").inner_text()
        expect(page.locator("#p-now")).to_have_text(re.compile(r"^\d+%$"))
        expect(decisions(page, "TURN_ENDED").first).to_be_visible()
        page.get_by_role("button", name="Hang up").click()
        events = []
        while not events or events[-1]["type"] != "CALL_ENDED":
            if (event := json.loads(feed.recv(PATIENCE_S)))["callId"] == call:
                events.append(event)

    assert events[-1]["outcome"] == "ENDED"
    expect(page.locator("#call-state")).to_contain_text("Ended")
    expect(decisions(page, "TURN_ENDED")).to_have_count(events[-1]["summary"]["turns"])
    expect(page.get_by_role("button", name="Talk into the microphone")).to_be_enabled()
    expect(page.get_by_role("alert")).to_be_hidden()


def test_says_when_the_microphone_is_refused(page, serve):
    page.context.grant_permissions([])
    visit(page, serve.http)
    page.get_by_role("button", name="Talk into the microphone").click()
    expect(page.get_by_role("alert")).to_contain_text("not allowed to use the microphone")
    expect(page.get_by_role("button", name="Talk into the microphone")).to_be_enabled()


def test_markup_in_a_call_stays_text(page, serve, call):
    visit(page, serve.http, call)
    with dial(serve.http, f"calls/{call}?channels=0&note={urllib.parse.quote(MARKUP)}") as line:
        send(line, type="voice", speaking=True)
        send(line, type="transcript", text=f"so {MARKUP}", isFinal=False)
        expect(page.locator("#words .interim")).to_have_text(f"so {MARKUP}")
        send(line, type="transcript", text=MARKUP)
        send(line, type="voice", speaking=False)
        expect(decisions(page, "TURN_ENDED")).to_contain_text(MARKUP)
        send(line, type="end", message=MARKUP)
        expect(decisions(page, "CALL_ENDED")).to_contain_text(MARKUP)

    expect(page.locator("#words .said")).to_have_text(MARKUP)
    expect(page.locator("#words .interim")).to_have_count(0)
    expect(page.locator("#attributes")).to_contain_text(MARKUP)
    assert page.locator("#call script, #call img").count() == 0
    assert page.evaluate("window.ran") is None


def test_lists_calls_under_way_and_says_which_have_no_forecast(page, serve, call):
    with dial(serve.http, f"calls/{call}-a?channels=0&queue=billing") as early:
        while json.loads(early.recv(PATIENCE_S))["type"] != "CALL_STARTED":
            pass
        visit(page, serve.http)
        with dial(serve.http, f"calls/{call}-b?channels=0"):
            listed = page.locator("#calls b", has_text=call)
            expect(listed).to_have_text([f"{call}-b", f"{call}-a"])
        expect(listed).to_have_text([f"{call}-a", f"{call}-b"])  # The live ones come first.
        listed.last.click()
        expect(page.locator("#call-id")).to_have_text(f"{call}-b")

        page.get_by_label("Filter calls").fill("BILLING")
        expect(listed).to_have_text([f"{call}-a"])
        listed.click()
        expect(page.locator("#call-state")).to_contain_text("Live")
        expect(page.locator("#no-forecast")).to_be_visible()
        expect(page.locator("#no-forecast")).to_contain_text("projections=true")


def test_lists_and_opens_calls_from_before_the_page(page, serve, call):
    with dial(serve.http, f"calls/{call}?channels=0&queue=billing") as line:
        send(line, type="activity", kind="SPEECH_STARTED", text="how can i help")
        send(line, type="activity", kind="SPEECH_STOPPED")
        send(line, type="transcript", text="i lost my card")
        while json.loads(line.recv(PATIENCE_S))["type"] != "TURN_ENDED":
            pass
        visit(page, serve.http, call)
        expect(decisions(page, "TURN_ENDED")).to_contain_text("i lost my card")
        expect(page.locator("#call-state")).to_contain_text("Live")
        send(line, type="end")
        expect(page.locator("#call-state")).to_contain_text("Ended")
        expect(decisions(page, "TURN_ENDED")).to_have_count(1)

    page.goto("about:blank")
    visit(page, serve.http)
    page.get_by_label("Filter calls").fill(call)
    # A list waits for the filter to be drawn, where one string fails at once on many rows.
    expect(page.locator("#calls li")).to_have_text([re.compile(f"{call}.*1 turn")])
    page.locator("#calls b").click()
    expect(decisions(page, "TURN_ENDED")).to_contain_text("i lost my card")
    expect(page.locator("#words")).to_contain_text("how can i help")
    expect(page.locator("#call-state")).to_contain_text("Ended")
    expect(page.locator("#attributes")).to_contain_text("billing")


def test_says_when_the_topics_cannot_be_read_and_tries_again(page, serve, call):
    page.route("**/history?*", lambda route: route.fulfill(status=503, body="Kafka is away"))
    visit(page, serve.http, call)
    expect(page.locator("#welcome h1")).to_contain_text("Kafka is away")
    page.unroute("**/history?*")
    expect(page.locator("#not-found")).to_be_visible()


def test_comes_back_after_losing_its_feed(page, serve, call):
    page.add_init_script("""
        window.sockets = [];
        window.WebSocket = class extends WebSocket {
            constructor(url) { super(window.away ? url + "&unknown=1" : url); sockets.push(this); }
        };""")
    visit(page, serve.http, call)
    with dial(serve.http, f"calls/{call}?channels=0") as line:
        expect(page.locator("#call-state")).to_contain_text("Live")
        page.evaluate("window.away = true; sockets.forEach((socket) => socket.close())")
        expect(page.locator("#call-state")).to_contain_text("Out of touch")
        page.evaluate("window.away = false")
        expect(page.locator("#call-state")).to_contain_text("Live")
        send(line, type="voice", speaking=True)
        expect(page.locator("#floor")).to_have_text("Caller speaking")
        expect(decisions(page, "CALL_STARTED")).to_have_count(1)


@contextmanager
def demo(*options):
    """A `demo` that finds its usual port taken, and the address that it prints."""
    command = [LAUNCHER, "demo", "--format", "jsonl", *options]
    with socket.socket() as usual:
        with suppress(OSError):  # Then something else has it.
            usual.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            usual.bind(("127.0.0.1", 8080))
            usual.listen()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            try:
                address = next(line for line in process.stderr if line.startswith("The console is at")).split()[-1]
                assert re.fullmatch(r"http://127\.0\.0\.1:(?!8080$)\d+", address)
                yield process, address
            finally:
                process.terminate()


def test_the_demo_shows_its_call_and_can_stay_up(page):
    with demo("--hold", "--speed", "4", "--set", f"gateway.token={TOKEN}") as (process, address):
        visit(page, f"{address}/?token={TOKEN}")
        with dial(address, f"calls/other?channels=0&token={TOKEN}"):
            expect(page.locator("#calls b", has_text="other")).to_be_visible()
        printed = []
        while not printed or printed[-1]["type"] != "CALL_ENDED":
            printed.append(json.loads(process.stdout.readline()))
        assert {event["callId"] for event in printed} == {"sample-call"}
        assert "PROJECTION" not in {event["type"] for event in printed}

        assert any("stays up" in line for line in process.stderr)
        with urllib.request.urlopen(f"{address}/health/ready") as response:
            assert response.status == 200
        page.locator("#calls b", has_text="sample-call").click()
        expect(page.locator("#call-state")).to_contain_text("Ended")
        expect(page.locator("#turns")).to_have_text(str(printed[-1]["summary"]["turns"]))
        expect(page.locator("#words")).to_contain_text("goodbye")
        assert painted(page, "future") > 200
