"""Tells a LiveKit session of Turnstream's turns, in the events of a recogniser that detects turns."""

import asyncio
from dataclasses import replace
from typing import Any

from livekit.agents import AgentSession, LanguageCode, UserInputTranscribedEvent, llm, stt

from .._events import Event, TurnEvent
from .._rules import Action, Amend, Discard, Prepare, Reply, Retract, Stop
from .bridge import Unanswered

Type = stt.SpeechEventType


class Turns:
    """LiveKit pauses a reply when a turn begins, and resumes it if the turn ends without words.

    So `Resume` needs nothing, and after `Retract` it is given only the words that it has not had.
    """

    def __init__(self, session: AgentSession[Any]) -> None:
        self.speech: asyncio.Queue[stt.SpeechEvent] = asyncio.Queue()
        self._session = session
        self._heard = stt.SpeechData(language=LanguageCode(""), text="")
        self._open = False
        self._draft = self._replied_to = self._given = ""
        self._amendment: Amend | None = None

    def heard(self, words: stt.SpeechData) -> None:
        """Keeps captions live. Yielding these words would stop the agent at every "mm-hm"."""
        self._heard = words
        if self._open and words.text:
            caption = UserInputTranscribedEvent(transcript=words.text, is_final=False, language=words.language)
            self._session.emit("user_input_transcribed", caption)

    def take(self, item: Event | Action) -> None:
        match item:
            case TurnEvent(type="TURN_STARTED"):
                self._begin()
            case Stop():
                self._begin()
                self._say(Type.INTERIM_TRANSCRIPT, "…")  # Only words stop a reply that is playing.
            case Prepare(text=text) if self._session.agent_state != "speaking" and _after(self._given, text):
                self._draft = _after(self._given, text)
                self._say(Type.PREFLIGHT_TRANSCRIPT, self._draft)
            case Discard() if self._draft:
                self._say(Type.INTERIM_TRANSCRIPT, f"{self._draft} …")
                self._draft = ""
            case Reply(text=text):
                self._begin()
                self._say(Type.FINAL_TRANSCRIPT, _after(self._given, text))
                self._replied_to, self._given = text, ""
                self._end()
            case Unanswered():
                self._say(Type.INTERIM_TRANSCRIPT, "")
                self._end()
            case Retract():
                self._given = self._replied_to
            case Amend():
                self._replied_to = item.text if self._replied_to == item.was else self._replied_to
                self._amendment = item
                self.apply_amendment()

    def apply_amendment(self) -> None:
        """Corrects the history, which gets a turn's message only a moment after the turn has ended."""
        if not (amendment := self._amendment):
            return
        for item in reversed(self._session.history.items):
            if not isinstance(item, llm.ChatMessage) or item.role != "user":
                continue
            if (text := item.text_content) and amendment.was.endswith(text):
                item.content = [_after(amendment.was.removesuffix(text), amendment.text)]
                self._amendment = None
                return

    def _begin(self) -> None:
        if not self._open:
            self._open, self._amendment = True, None
            self.speech.put_nowait(stt.SpeechEvent(type=Type.START_OF_SPEECH))

    def _end(self) -> None:
        self._open, self._draft = False, ""
        self.speech.put_nowait(stt.SpeechEvent(type=Type.END_OF_SPEECH))

    def _say(self, kind: Type, text: str) -> None:
        words = replace(self._heard, text=text, start_time=0.0, end_time=0.0, words=None)
        self.speech.put_nowait(stt.SpeechEvent(type=kind, alternatives=[words]))


def _after(given: str, text: str) -> str:
    """The text without the words at its start that have been given already."""
    old, new = given.split(), text.split()
    same = next((index for index, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), len(old))
    return " ".join(new[same:])
