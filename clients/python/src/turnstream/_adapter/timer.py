"""Decides turns while Turnstream cannot, and keeps the words that it would need to take over at any moment."""

from typing import Any

from .._events import Event, TurnEvent, parse_event

SILENCE_S = 0.8
KEYS_S = 2.0
LAST_WORDS_S = 2.5
WATCHDOG_S = 10.0
FORGET_S = 8.0
INTERRUPTING_WORDS = 2
FIRST_TURN = 1_000_000  # Apart from Turnstream's own numbers.


class Timer:
    def __init__(self, call_id: str) -> None:
        self._call_id = call_id
        self._finals: list[tuple[float, str]] = []
        self._interim = ""
        self._keys = ""
        self._final_is_spent = False
        self._speaking = False
        self._words_at = self._quiet_at = 0.0
        self._turn: int | None = None
        self._turns = FIRST_TURN
        self._interrupted = False

    @property
    def turn_open(self) -> bool:
        return self._turn is not None

    @property
    def idle(self) -> bool:
        return not (self.turn_open or self._speaking or self._text())

    def words(self, text: str, final: bool, now: float) -> None:
        if self._final_is_spent and now < self._words_at + FORGET_S:
            self._final_is_spent = not final
            return
        self._interim, self._final_is_spent = "" if final else text, False
        if text:
            self._words_at = now
            if final:
                self._finals.append((now, text))

    def key(self, key: str, now: float) -> None:
        self._keys += key
        self._words_at = now

    def voice(self, speaking: bool, now: float) -> list[TurnEvent]:
        if speaking == self._speaking:
            return []
        self._speaking, self._quiet_at = speaking, now
        self._final_is_spent &= not speaking
        return [self._event("SPEECH_STARTED" if speaking else "SPEECH_STOPPED", turn=None, text=None)]

    def follow(self, event: Event, now: float) -> None:
        """Keeps up with what Turnstream has decided."""
        match event:
            case TurnEvent(type="SPEECH_STARTED" | "SPEECH_STOPPED", party="CALLER"):
                self.voice(event.type == "SPEECH_STARTED", now)
            case TurnEvent(type="TURN_STARTED"):
                self._turn = event.turn
            case TurnEvent(type="TURN_ENDED"):
                self._close()
            case TurnEvent(type="BACKCHANNEL" | "TURN_AMENDED") if not self.turn_open:
                self._close()
        self._forget(now)

    def take_over(self, now: float) -> list[TurnEvent]:
        self._forget(now)
        # Speech that Turnstream saw begin must be closed, since another VAD takes over.
        return self.voice(False, now)

    def decide(self, now: float, agent_speaking: bool) -> list[TurnEvent]:
        events = []
        said = self._text()
        takes_floor = len(said.split()) >= INTERRUPTING_WORDS or bool(self._keys)
        if not self.turn_open:
            if agent_speaking and not takes_floor:
                if said and not self._interim and not self._speaking:
                    events.append(self._event("BACKCHANNEL"))
                    self._close()
                return events
            if not (said or self._keys):
                return []
            self._turn = self._turns = self._turns + 1
            events.append(self._event("TURN_STARTED"))
        if agent_speaking and takes_floor and not self._interrupted:
            self._interrupted = True
            events.insert(0, self._event("INTERRUPTION"))
        if now >= self._end_at():
            if not (said or self._keys):
                events.append(self._event("FALSE_INTERRUPTION"))
            events.append(self._event("TURN_ENDED", reason="SILENCE" if said or self._keys else "NO_WORDS"))
            self._close()
        return events

    def _end_at(self) -> float:
        if self._keys:
            return self._words_at + (0 if self._keys.endswith("#") else KEYS_S)
        since = max(self._words_at, self._quiet_at)
        if self._speaking:
            return since + WATCHDOG_S
        return since + (SILENCE_S if self._finals and not self._interim else LAST_WORDS_S)

    def _forget(self, now: float) -> None:
        """Drops words that made no turn, such as a muted caller's."""
        if not self.turn_open:
            self._finals = [(at, text) for at, text in self._finals if at > now - FORGET_S]
            if self._words_at <= now - FORGET_S:
                self._interim = self._keys = ""

    def _close(self) -> None:
        # An interim result has been used, so its final must not make another turn.
        self._final_is_spent = bool(self._interim)
        self._finals, self._interim, self._keys = [], "", ""
        self._turn, self._interrupted = None, False

    def _text(self) -> str:
        return " ".join([*(text for _, text in self._finals), self._interim]).strip()

    def _event(self, kind: str, **fields: Any) -> TurnEvent:
        message = {"type": kind, "callId": self._call_id, "eventId": "", "party": "CALLER", "atMs": 0}
        event = parse_event(message | {"turn": self._turn, "text": self._text(), "keys": self._keys} | fields)
        assert isinstance(event, TurnEvent)
        return event
