"""An ordinary Pipecat bot, with Turnstream added and fakes for its services and its line."""

import asyncio
from contextlib import asynccontextmanager

from pipecat.audio.dtmf.types import KeypadEntry
from pipecat.frames import frames
from pipecat.pipeline.pipeline import Pipeline
from pipecat.pipeline.worker import PipelineWorker
from pipecat.processors.aggregators.llm_context import LLMContext
from pipecat.processors.aggregators.llm_response_universal import LLMContextAggregatorPair, LLMUserAggregatorParams
from pipecat.services.llm_service import LLMService
from pipecat.services.stt_service import SegmentedSTTService, STTService
from pipecat.services.tts_service import TTSService
from pipecat.transports.base_input import BaseInputTransport
from pipecat.transports.base_output import BaseOutputTransport
from pipecat.transports.base_transport import TransportParams
from pipecat.workers.runner import WorkerRunner
from turnstream.pipecat import TurnstreamProcessor

from .phone import RATE, VOICE_RATE, Bot, voice

PARAMS = TransportParams(audio_in_enabled=True, audio_out_enabled=True, audio_out_end_silence_secs=0)
PATIENT = LLMUserAggregatorParams(user_turn_stop_timeout=600)  # A busy machine must not cost the bot its draft.


class Microphone(BaseInputTransport):
    async def start(self, frame):
        await super().start(frame)
        await self.set_transport_ready(frame)
        self.talking = asyncio.create_task(self.talk())

    async def talk(self):
        async for audio in self.bot.line():
            await self.push_audio_frame(frames.InputAudioRawFrame(audio, RATE, 1))

    async def cleanup(self):
        self.talking.cancel()
        await super().cleanup()


class Speaker(BaseOutputTransport):
    async def start(self, frame):
        await super().start(frame)
        await self.set_transport_ready(frame)

    async def push_frame(self, frame, *direction):
        if isinstance(frame, frames.BotStartedSpeakingFrame | frames.BotStoppedSpeakingFrame):
            self.bot.speaking = isinstance(frame, frames.BotStartedSpeakingFrame)
        await super().push_frame(frame, *direction)

    async def write_audio_frame(self, frame):
        self.bot.played += frame.audio
        await self.bot.pace()
        return True


class Recogniser(STTService):
    async def run_stt(self, audio):
        for text, final in self.bot.recognise():
            yield (frames.TranscriptionFrame if final else frames.InterimTranscriptionFrame)(text, "caller", "")


class SegmentedRecogniser(SegmentedSTTService):
    async def run_stt(self, audio):
        text, self.bot.last_said = self.bot.last_said, ""
        yield frames.TranscriptionFrame(text, "caller", "")


class LanguageModel(LLMService):
    async def process_frame(self, frame, direction):
        await super().process_frame(frame, direction)
        if not isinstance(frame, frames.LLMContextFrame):
            return await self.push_frame(frame, direction)
        await self.push_frame(frames.LLMFullResponseStartFrame())
        if (reply := await self.bot.answer(frame.context.messages[-1]["content"])) is None:
            await self.run_function_calls([frames.FunctionCallFromLLM("look_up", "tool-1", {}, frame.context)])
        for word in (reply or "").split():
            await self.push_frame(frames.LLMTextFrame(f"{word} "))
        await self.push_frame(frames.LLMFullResponseEndFrame())


class Voice(TTSService):
    async def run_tts(self, text, context_id):
        yield frames.TTSAudioRawFrame(voice(text), VOICE_RATE, 1, context_id=context_id)


async def look_up(call):
    await call.result_callback("found")


class PipecatBot(Bot):
    @asynccontextmanager
    async def running(self, url, **options):
        self.adapter = TurnstreamProcessor(url, **options)
        self.adapter.add_event_handler("on_turnstream_event", lambda _, event: self.events.append(event))
        self.context = LLMContext()
        user, assistant = LLMContextAggregatorPair(self.context, user_params=PATIENT)
        stt = (SegmentedRecogniser if self.segmented else Recogniser)(ttfs_p99_latency=0.3)
        llm, tts = LanguageModel(), Voice(push_start_frame=True, push_stop_frames=True)
        llm.register_function("look_up", look_up)
        microphone, speaker = Microphone(PARAMS), Speaker(PARAMS)
        for fake in [microphone, stt, llm, speaker]:
            fake.bot = self
        self.worker = PipelineWorker(Pipeline([microphone, stt, self.adapter, user, llm, tts, speaker, assistant]))
        runner = WorkerRunner(handle_sigint=False)
        await runner.add_workers(self.worker)
        running = asyncio.create_task(runner.run())
        try:
            yield self
            await self.worker.stop_when_done()
        except BaseException:
            await self.worker.cancel()
            raise
        finally:
            await running

    def history(self):
        return [(each["role"], each["content"]) for each in self.context.messages if each.get("content")]

    async def press(self, key):
        await self.worker.queue_frame(frames.InputDTMFFrame(KeypadEntry(key)))
