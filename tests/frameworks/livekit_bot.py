"""An ordinary LiveKit agent, with Turnstream added and fakes for its services and its room."""

import asyncio
import time
from contextlib import asynccontextmanager

from livekit import rtc
from livekit.agents import DEFAULT_API_CONNECT_OPTIONS, Agent, function_tool, llm, stt, tts
from livekit.agents.voice.io import AudioInput, AudioOutput, AudioOutputCapabilities
from turnstream.livekit import TurnstreamSession

from .phone import FRAME, RATE, VOICE_RATE, Bot, voice

PACKET = 2 * VOICE_RATE // 25


class Microphone(AudioInput):
    def __init__(self, bot):
        super().__init__(label="phone")
        self.line = bot.line()

    async def __anext__(self):
        return rtc.AudioFrame(await anext(self.line), RATE, 1, FRAME)


class Speaker(AudioOutput):
    """Takes audio faster than it plays it, and can pause, as a room's output does."""

    def __init__(self, bot):
        super().__init__(label="phone", capabilities=AudioOutputCapabilities(pause=True), sample_rate=VOICE_RATE)
        self.bot, self.queued, self.position = bot, bytearray(), None
        self.paused = self.flushed = False

    async def capture_frame(self, frame):
        await super().capture_frame(frame)
        self.queued += bytes(frame.data)
        if self.position is None:
            self.position, self.flushed = 0, False
            self.on_playback_started(created_at=time.time())

    def flush(self):
        super().flush()
        self.flushed = True

    def clear_buffer(self):
        self.finish(interrupted=True)

    def pause(self):
        self.paused = True

    def resume(self):
        self.paused = False

    def finish(self, interrupted):
        self.queued.clear()
        if (position := self.position) is not None:
            self.position = None
            self.on_playback_finished(playback_position=position, interrupted=interrupted)

    async def play(self):
        while True:
            await self.bot.pace()
            self.bot.speaking = bool(self.queued) and not self.paused
            if self.bot.speaking:
                self.bot.played += self.queued[:PACKET]
                del self.queued[:PACKET]
                self.position += 0.04
            elif self.flushed and not self.queued:
                self.finish(interrupted=False)


def transcript(text, final=True):
    kind = stt.SpeechEventType.FINAL_TRANSCRIPT if final else stt.SpeechEventType.INTERIM_TRANSCRIPT
    return stt.SpeechEvent(type=kind, alternatives=[stt.SpeechData(language="en", text=text)])


class Recogniser(stt.STT):
    def __init__(self, bot):
        super().__init__(capabilities=stt.STTCapabilities(streaming=not bot.segmented, interim_results=True))
        self.bot = bot

    async def _recognize_impl(self, buffer, **_):
        text, self.bot.last_said = self.bot.last_said, ""
        return transcript(text)

    def stream(self, *, conn_options=DEFAULT_API_CONNECT_OPTIONS, **_):
        return Recognition(stt=self, conn_options=conn_options)


class Recognition(stt.RecognizeStream):
    async def _run(self):
        async for _ in self._input_ch:
            for result in self._stt.bot.recognise():
                self._event_ch.send_nowait(transcript(*result))


class LanguageModel(llm.LLM):
    def __init__(self, bot):
        super().__init__()
        self.bot = bot

    def chat(self, *, chat_ctx, tools=None, conn_options=DEFAULT_API_CONNECT_OPTIONS, **_):
        return Completion(self, chat_ctx=chat_ctx, tools=tools or [], conn_options=conn_options)


class Completion(llm.LLMStream):
    async def _run(self):
        last = self.chat_ctx.items[-1]
        if (reply := await self._llm.bot.answer(getattr(last, "output", None) or last.text_content)) is None:
            self.send(tool_calls=[llm.FunctionToolCall(name="look_up", arguments="{}", call_id="tool-1")])
        for word in (reply or "").split():
            self.send(content=f"{word} ")

    def send(self, **delta):
        self._event_ch.send_nowait(llm.ChatChunk(id="1", delta=llm.ChoiceDelta(role="assistant", **delta)))


class Voice(tts.TTS):
    def __init__(self):
        super().__init__(capabilities=tts.TTSCapabilities(streaming=False), sample_rate=VOICE_RATE, num_channels=1)

    def synthesize(self, text, *, conn_options=DEFAULT_API_CONNECT_OPTIONS):
        return Synthesis(tts=self, input_text=text, conn_options=conn_options)


class Synthesis(tts.ChunkedStream):
    async def _run(self, output):
        output.initialize(request_id="1", sample_rate=VOICE_RATE, num_channels=1, mime_type="audio/pcm")
        output.push(voice(self.input_text))
        output.flush()


class Receptionist(Agent):
    def __init__(self):
        super().__init__(instructions="Book visits.")

    @function_tool
    async def look_up(self):
        """Finds the caller's visit."""
        return "found"


class LiveKitBot(Bot):
    @asynccontextmanager
    async def running(self, url, **options):
        session = TurnstreamSession(url, stt=Recogniser(self), llm=LanguageModel(self), tts=Voice(), **options)
        self.adapter = session
        session.on("turnstream_event", lambda event: self.events.append(event))
        session.input.audio, session.output.audio = Microphone(self), (speaker := Speaker(self))
        playing = asyncio.create_task(speaker.play())
        try:
            await session.start(Receptionist())
            yield self
        finally:
            await session.aclose()
            playing.cancel()

    def history(self):
        return [(item.role, item.text_content) for item in self.adapter.history.items if item.type == "message"]

    async def press(self, key):
        await self.adapter.keypress(key)
