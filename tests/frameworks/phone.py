"""A recorded caller on a line that runs in real time, and the fakes that both frameworks' bots are made of."""

import asyncio
import json
import time
from collections import deque
from contextlib import asynccontextmanager, suppress

import numpy as np
import soxr
from serving import sample_tracks
from websockets.asyncio.client import connect
from websockets.asyncio.server import serve
from websockets.exceptions import ConnectionClosed

RATE, VOICE_RATE, FRAME = 16_000, 24_000, 320
PATIENCE_S = 90


def linear(mulaw, rate):
    codes = ~np.frombuffer(mulaw, np.uint8).astype(np.int32) & 0xFF
    size = (((codes & 15) << 3) + 132 << (codes >> 4 & 7)) - 132
    return soxr.resample(np.where(codes & 128, -size, size).astype(np.int16), 8000, rate)


CALLER, AGENT = linear(sample_tracks()[0], RATE), linear(sample_tracks()[1], VOICE_RATE)
# Where the sample call's caller says each.
CLIPS = {
    "move my appointment": (6.95, 8.2),
    "mm-hm": (20.72, 21.36),
    "no wait": (26.04, 27.22),
    "can you do friday instead": (27.36, 28.87),
    "yes please": (32.57, 33.42),
}
LONG_REPLY = "I found your visit. Your technician has several other openings next week. I can offer Monday or Tuesday."


def voice(text):
    """The agent's recorded speech, 400 ms of it for each word."""
    return np.resize(AGENT[int(19.1 * VOICE_RATE) : int(26.8 * VOICE_RATE)], len(text.split()) * 9600).tobytes()


async def until(condition, what):
    try:
        async with asyncio.timeout(PATIENCE_S):
            while not condition():
                await asyncio.sleep(0.02)
    except TimeoutError:
        raise AssertionError(f"never: {what}") from None


class Bot:
    """What a test sees of a bot in either framework. A subclass runs it, and reports here."""

    def __init__(self, replies=(), segmented=False):
        self.replies = dict(replies)  # By the caller's words. None calls a tool first.
        self.segmented = segmented
        self.in_step = not segmented
        self.may_answer = asyncio.Event()
        self.may_answer.set()
        self.prompts = []  # The last message of each request to the language model.
        self.events = []
        self.played = bytearray()
        self.speaking = False
        self.last_said = ""
        self._frames = deque()
        self._results = deque()
        self._clock = self._recognised = self._played_to = 0

    async def answer(self, prompt):
        self.prompts.append(prompt)
        await self.may_answer.wait()
        return self.replies.get(prompt, "Very well then.")

    async def line(self):
        due = time.monotonic()
        while True:
            samples, result = self._frames.popleft() if self._frames else (np.zeros(FRAME, np.int16), None)
            self._clock += 1
            if result:
                self.transcribe(*result)
            yield samples.tobytes()
            # On a busy machine the whole call slows down, so that the pipeline is never far behind the line.
            await until(lambda: not self.in_step or self._recognised >= self._clock - 5, "the recogniser kept up")
            due = max(due + 0.02, time.monotonic() - 0.1)
            await asyncio.sleep(due - time.monotonic())

    def transcribe(self, text, final=True):
        self._results.append((self._clock, text, final))

    def recognise(self):
        """Takes a frame of audio, and yields the streaming recogniser's results that are due by then."""
        self._recognised += 1
        while self._results and self._results[0][0] <= self._recognised:
            yield self._results.popleft()[1:]

    async def say(self, clip, heard_as=None, final=True):
        """Plays a clip. The recogniser gives its first word early, and all its words just after it."""
        text = self.last_said = clip if heard_as is None else heard_as
        start, end = (int(second * RATE) // FRAME for second in CLIPS[clip])
        frames = [*CALLER[start * FRAME : end * FRAME].reshape(-1, FRAME), *np.zeros((5, FRAME), np.int16)]
        results = {12: (text.split()[0], False), len(frames) - 1: (text, final)} if text else {}
        self._frames.extend((frame, results.get(index)) for index, frame in enumerate(frames))
        await until(lambda: not self._frames, "the clip played")

    async def pass_time(self, seconds):
        """Lets the line carry this much more audio."""
        then = self._clock + seconds * 50
        await until(lambda: self._clock >= then, "the line carried audio")

    async def pace(self):
        """Waits while 40 ms of the bot's audio play. The line's clock keeps the two in step on a busy machine."""
        self._played_to = max(self._played_to, self._clock - 10) + 2
        await until(lambda: self._clock >= self._played_to, "the line carried audio")

    def seen(self, kind):
        return [event for event in self.events if event.type == kind]

    async def event(self, kind, count=1):
        await until(lambda: len(self.seen(kind)) >= count, f"{kind} {count} in {[e.type for e in self.events]}")
        return self.seen(kind)[count - 1]

    async def speaks(self, seconds=0.0):
        then = len(self.played) + seconds * 2 * VOICE_RATE
        await until(lambda: self.speaking and len(self.played) > then, "the bot spoke")

    async def has_said(self, text):
        await until(lambda: any(text in said for role, said in self.history() if role == "assistant"), f"said {text}")
        await until(lambda: not self.speaking, "the bot finished")

    def said_by_caller(self):
        return [text for role, text in self.history() if role == "user"]


class Relay:
    """Stands between a bot and the real gateway, to note what the bot sends and to make faults."""

    def __init__(self, gateway):
        self._gateway = gateway.replace("http", "ws")
        self._sockets = []
        self.refusing = self.silent = False
        self.records, self.audio = [], bytearray()

    def activities(self):
        return [record for record in self.records if record["type"] == "activity"]

    def cut(self):
        for socket in self._sockets:
            socket.transport.abort()

    async def handle(self, bot):
        if self.refusing:
            return await bot.close(1013, "stopping")
        gateway = await connect(self._gateway + bot.request.path)
        self._sockets += [gateway, bot]
        back = asyncio.create_task(self._back(gateway, bot))
        with suppress(ConnectionClosed):
            async for frame in bot:
                self.audio.extend(frame) if isinstance(frame, bytes) else self.records.append(json.loads(frame))
                await gateway.send(frame)
        await gateway.close()
        await back

    async def _back(self, gateway, bot):
        with suppress(ConnectionClosed):
            async for frame in gateway:
                if not self.silent:
                    await bot.send(frame)
        await bot.close(gateway.close_code if gateway.close_code != 1006 else 1011)


@asynccontextmanager
async def relayed(gateway):
    relay = Relay(gateway)
    async with serve(relay.handle, "127.0.0.1", 0, close_timeout=0.1) as server:
        relay.url = f"ws://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield relay
