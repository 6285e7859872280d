"""What the bot says. A reply depends only on the history, so one can be drafted and thrown away."""

import asyncio
import json
import logging
import re
import urllib.request
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from http.client import HTTPException
from typing import Literal

log = logging.getLogger("bot")


@dataclass(frozen=True)
class Line:
    """Something for the bot to say. With `digits`, it asks for a number of that length."""

    text: str
    digits: int = 0
    hangs_up: bool = False


@dataclass
class Message:
    """What one side said. For the bot, `text` becomes what the caller really heard of its `line`."""

    role: Literal["user", "assistant"]
    text: str
    line: Line | None = None
    cut_short: bool = False


Dialogue = Callable[[Sequence[Message]], Awaitable[Line]]

GREETING = Line("Hello! Ask me for a story, say number, or tell me anything.")
STILL_THERE = Line("Are you still there? You can ask for a story, or say number.")
GOODBYE = Line("Goodbye!", hangs_up=True)
ASK_NUMBER = Line("Please read me any six digits. You can pause between them.", digits=6)
STORY = Line(
    "Interrupt me whenever you like. "
    "A lighthouse keeper once ordered a parrot for company, and was sent a goose by mistake. "
    "The goose could not talk, but it honked whenever a fog was coming, and it was never wrong. "
    "Soon the fishermen paid no attention to the lamp, and steered by the honking alone. "
    "One winter the goose caught a cold, and the keeper had to stand on the rocks and do the honking himself. "
    "He turned out to be so good at it that the goose retired. The end."
)
SCRIPT = (GREETING, STORY, ASK_NUMBER)
DIGITS = {
    word: str(digit)
    for digit, word in enumerate(re.findall(r"\w+", "zero one two three four five six seven eight nine"))
}


async def scripted(history: Sequence[Message]) -> Line:
    said = history[-1].text
    words = re.findall(r"[a-z]+|\d", said.lower())
    before = next((message for message in reversed(history) if message.role == "assistant"), None)
    digits = [DIGITS.get(word, word).replace("oh", "0") for word in words if word in (*DIGITS, "oh") or word.isdigit()]
    if before and before.line and before.line.digits and digits:
        return Line(f"I heard {', '.join(digits)}. What next?")
    if {"bye", "goodbye"} & set(words):
        return GOODBYE
    if {"number", "numbers", "digits"} & set(words):
        return ASK_NUMBER
    if before and before.line == STORY and before.cut_short and before.text:
        return Line(f"You stopped me after the words: {' '.join(before.text.split()[-4:]).rstrip('.,')}. What next?")
    if "story" in words:
        return STORY
    return Line(f"You said: {said}") if said else Line("I heard you, but I have no words for it.")


PROMPT = "You are a friendly assistant on a phone call. Answer in one to three short spoken sentences, with no markup."


def language_model(url: str, model: str, key: str) -> Dialogue:
    """Asks an OpenAI-compatible server, whose `url` is the part before /chat/completions."""

    def ask(messages: list[dict[str, str]]) -> str:
        body = json.dumps({"model": model, "messages": messages}).encode()
        request = urllib.request.Request(
            f"{url.rstrip('/')}/chat/completions", body, {"Content-Type": "application/json"}
        )
        if key:
            request.add_unredirected_header("Authorization", f"Bearer {key}")
        with urllib.request.urlopen(request, timeout=20) as response:
            answer: str = json.load(response)["choices"][0]["message"]["content"].strip()
        if not answer:
            raise ValueError("its answer is empty")
        return answer[:2000]

    async def reply(history: Sequence[Message]) -> Line:
        messages = [{"role": each.role, "content": each.text} for each in history if each.text]
        try:
            return Line(await asyncio.to_thread(ask, [{"role": "system", "content": PROMPT}, *messages]))
        except (OSError, HTTPException, ValueError, LookupError, TypeError, AttributeError) as error:
            log.warning("The language model failed: %r", error)
            return Line("Sorry, my language model did not answer.")

    return reply
