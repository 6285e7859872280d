"""Task dialogues as text: the written ones, and terser phone calls put together from single answers."""

from __future__ import annotations

import random
from collections import defaultdict
from pathlib import Path

from turnstream_training.corpus import read_jsonl

Script = list[tuple[int, str]]  # party and text

OPENINGS = ("Hello.", "Good morning.", "Good afternoon.", "Hi there.", "Thanks for calling.", "Welcome.", "")
LEAD_INS = ("This is", "You have reached", "")
TRADES = ("clinic", "airlines", "insurance", "motors", "energy", "hotel", "pharmacy", "support", "credit union")
INTRODUCTIONS = ("This is {}.", "My name is {}.", "It's {} here.", "{} speaking.", "I'm {}.")
OFFERS = ("How can I help?", "What can I do for you?", "How may I help you today?", "What are you calling about?")
GREETINGS = ("Hi.", "Hello.", "Yes, hi.", "Hi there.", "Oh, hello.", "Good morning.", "", "")
RECEIPTS = ("Okay.", "Thank you.", "All right.", "Sure.", "Got it.", "Great.", "One moment.", "", "", "")
REQUESTS = ("What is your {}?", "Can I have the {}, please?", "Could you tell me your {}?", "And the {}?")
ANSWERS = ("{}", "{}", "{}", "It's {}", "Yes. {}", "Sure. {}", "Okay. It is {}", "Let me see. {}")
CHECKS = ("Is that right?", "Shall I go ahead?", "Would you like a confirmation?", "Does that work for you?")
RESULTS = ("That has gone through.", "I have updated that for you.", "You will get a message shortly.", "It's done.")
LAST_OFFERS = ("Anything else?", "Can I help with anything else?", "Do you need anything else today?")
FAREWELLS = ("Thanks for your call. Goodbye.", "You're welcome. Take care.", "Okay. Have a good day.", "Bye now.")
EVI_SLOTS = {"name": "name", "dob": "date of birth", "postcode": "postcode"}
NOT_REQUESTS = ("contentonly", "confirmation", "rejection", "thankyou", "openinggreeting", "closinggreeting")
MOST_TURNS = 14


class Scripts:
    def __init__(self, folder: Path) -> None:
        self.written: list[list[Script]] = [
            [
                [(int(role == "agent"), text) for role, text in row["turns"]]
                for row in read_jsonl(folder / f"{name}.jsonl.gz")
            ]
            for name in ("sgd", "star", "taskmaster4")
        ]
        self._answers: dict[str, list[str]] = defaultdict(list)
        self._by_intent: dict[str, list[str]] = defaultdict(list)
        self._banking = [row["text"] for row in read_jsonl(folder / "banking77.jsonl.gz")]
        for row in read_jsonl(folder / "evi-spoken.jsonl.gz"):
            self._answers[EVI_SLOTS[row["asked"]]].append(row["text"])
        for row in read_jsonl(folder / "multidogo.jsonl.gz"):
            if row["intent"] == "contentonly" and len(row["slots"]) == 1:
                self._answers[row["slots"][0].replace("_", " ")].append(row["text"])
            elif row["intent"] in NOT_REQUESTS:
                self._by_intent[row["intent"]].append(row["text"])
            elif row["intent"] != "outofdomain" and len(row["text"].split()) > 3:
                self._by_intent["request"].append(row["text"])
        self._slots = sorted(self._answers)
        self._slot_weights = [len(self._answers[slot]) ** 0.5 for slot in self._slots]

    def sample(self, rng: random.Random) -> Script:
        if rng.random() < 0.4:
            return self._phone_call(rng)
        script = rng.choice(rng.choices(self.written, (5, 3, 2))[0])
        first = rng.randint(0, max(0, len(script) - MOST_TURNS))
        return script[first : first + MOST_TURNS]

    def _phone_call(self, rng: random.Random) -> Script:
        pick = rng.choice

        def introduction(chance: float) -> str:
            return pick(INTRODUCTIONS).format(pick(self._answers["name"])) if rng.random() < chance else ""

        firm = f"{pick(self._answers['name']).rpartition(' ')[2]} {pick(TRADES)}."
        request = pick(self._banking if rng.random() < 0.3 else self._by_intent["request"])
        script = [
            (
                1,
                f"{pick(OPENINGS)} {pick(LEAD_INS)} {firm} {introduction(0.6)} {pick(OFFERS)}",
            ),
            (0, f"{pick(GREETINGS)} {introduction(0.5)} {request}"),
        ]
        for slot in rng.choices(self._slots, self._slot_weights, k=rng.randint(1, 4)):
            script.append((1, f"{pick(RECEIPTS)} {pick(REQUESTS).format(slot)}"))
            script.append((0, pick((*ANSWERS, f"My {slot} is {{}}")).format(pick(self._answers[slot]))))
        if rng.random() < 0.5:
            script.append((1, f"{pick(RECEIPTS)} {pick(CHECKS)}"))
            script.append((0, pick(self._by_intent[pick(("confirmation", "rejection"))])))
        script.append((1, f"{pick(RECEIPTS)} {pick(RESULTS)} {pick(LAST_OFFERS)}"))
        thanks = pick(self._by_intent["thankyou"]) if rng.random() < 0.4 else ""
        script.append((0, f"{pick(self._by_intent['rejection'])}. {thanks}"))
        return [*script, (1, pick(FAREWELLS)), (0, pick(("Bye.", "Thanks. Bye.", "You too.", "Thank you.")))]
