"""A bot that answers every call of a Turnstream gateway aloud. docs/tutorial.md explains it."""

import argparse
import asyncio
import logging
import os
import uuid
from contextlib import suppress

import turnstream as ts
from dialogue import GOODBYE, GREETING, SCRIPT, STILL_THERE, Dialogue, Line, Message, language_model, scripted
from voice import Voice, sentences

log = logging.getLogger("bot")
KEPT_MESSAGES = 40


class Conversation:
    """One call. The gateway stops the audio at an interruption by itself, so `Stop` needs nothing here."""

    def __init__(self, bot: ts.Bot, dialogue: Dialogue, voice: Voice) -> None:
        self._bot = bot
        self._dialogue = dialogue
        self._voice = voice
        self._history: list[Message] = []
        self._spoken: dict[str, Message] = {}  # by the ID of its response
        self._tasks = asyncio.TaskGroup()
        self._draft: asyncio.Task[Line] | None = None
        self._speaking: asyncio.Task[None] | None = None

    async def run(self) -> None:
        async with self._tasks:
            async for item in ts.Rules().follow(self._bot):
                await self._handle(item)
            self._discard()
            self._stop_speaking()

    async def _handle(self, item: ts.Event | ts.Action) -> None:
        match item:
            case ts.Connected(state=state) if state:
                for played in state.played:
                    self._note_heard(played)
                if not (state.agent_has_spoken or state.turns):
                    self._speak(GREETING)
            case ts.Prepare():
                self._draft = self._think([*self._history, Message("user", item.text or item.keys)])
            case ts.Discard():
                self._discard()
            case ts.Reply():
                log.info("%s caller: %r", item.call_id, item.text or item.keys)
                self._history = [*self._history[-KEPT_MESSAGES:], Message("user", item.text or item.keys)]
                reply, self._draft = self._draft or self._think(list(self._history)), None
                self._speak(reply)
            case ts.Retract():
                self._stop_speaking()
                await self._bot.clear()
                while self._history and self._history.pop().role != "user":
                    pass
            case ts.Amend():
                for message in reversed(self._history):
                    if message.role == "user" and message.text == item.was:
                        message.text = item.text
                        break
            case ts.Resume():
                await self._bot.resume()
            case ts.Played():
                self._note_heard(item)
            case ts.CallSignal(type="CALLER_IDLE"):
                self._speak(STILL_THERE if (item.count or 1) < 4 else GOODBYE)

    def _think(self, history: list[Message]) -> asyncio.Task[Line]:
        async def think() -> Line:
            line = await self._dialogue(history)
            await asyncio.to_thread(self._voice.speak, sentences(line.text)[0])
            return line

        return self._tasks.create_task(think())

    def _discard(self) -> None:
        if self._draft:
            self._draft.cancel()
        self._draft = None

    def _speak(self, line: Line | asyncio.Task[Line]) -> None:
        async def speak() -> None:
            await self._say(line if isinstance(line, Line) else await line)

        self._stop_speaking()
        self._speaking = self._tasks.create_task(speak())

    def _stop_speaking(self) -> None:
        if self._speaking:
            self._speaking.cancel()

    async def _say(self, line: Line) -> None:
        log.info("%s bot: %r", self._bot.call_id, line.text)
        response = uuid.uuid4().hex
        self._spoken = dict(list(self._spoken.items())[-KEPT_MESSAGES:])
        self._spoken[response] = Message("assistant", line.text, line)
        self._history.append(self._spoken[response])
        await self._bot.clear()
        if line.digits:
            await self._bot.expect("DIGITS", line.digits)
        await self._bot.say(id=response)
        for sentence in sentences(line.text):
            audio = await asyncio.to_thread(self._voice.speak, sentence)
            await self._bot.words(sentence)
            await self._bot.send_audio(audio)
        await self._bot.done()
        if line.hangs_up:
            await self._bot.end()

    def _note_heard(self, played: ts.Played) -> None:
        if message := self._spoken.get(played.id or ""):
            message.text, message.cut_short = played.heard_text or "", played.cleared
            if played.cleared:
                log.info("%s heard only: %r", played.call_id, message.text)


def options() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--voice", default="en_US-ljspeech-medium", help="a Piper voice's name, or its .onnx file")
    parser.add_argument(
        "--llm-url", help="an OpenAI-compatible address, in place of the script; LLM_API_KEY holds its key"
    )
    parser.add_argument("--llm-model", help="the model to ask there")
    return parser


def load(parser: argparse.ArgumentParser, given: argparse.Namespace) -> tuple[Dialogue, Voice]:
    logging.basicConfig(format="%(message)s")
    log.setLevel(logging.INFO)
    dialogue: Dialogue = scripted
    if given.llm_url or given.llm_model:
        if not (given.llm_model and (given.llm_url or "").startswith(("http://", "https://"))):
            parser.error(
                "a language model needs both --llm-model and an --llm-url that begins with http:// or https://"
            )
        dialogue = language_model(given.llm_url, given.llm_model, os.environ.get("LLM_API_KEY", ""))
    log.info("Loading the voice %s...", given.voice)
    try:
        voice = Voice(given.voice)
    except (ValueError, OSError) as error:
        parser.error(str(error))
    # What is made now cannot fall behind in a call.
    for line in SCRIPT if dialogue is scripted else (GREETING,):
        for sentence in sentences(line.text):
            voice.speak(sentence)
    return dialogue, voice


async def answer(url: str | None, dialogue: Dialogue, voice: Voice) -> None:
    await ts.answer_calls(lambda bot: Conversation(bot, dialogue, voice).run(), url, rate=voice.rate)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, parents=[options()])
    parser.add_argument("url", nargs="?", help="the gateway's address; TURNSTREAM_GATEWAY_TOKEN holds its token")
    given = parser.parse_args()
    try:
        asyncio.run(answer(given.url, *load(parser, given)))
    except (ts.TurnstreamError, ValueError) as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main()
