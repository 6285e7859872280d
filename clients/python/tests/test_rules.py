import asyncio
import random

import pytest
from turnstream import Action, Amend, Discard, Prepare, Reply, Retract, Rules, TurnstreamError, parse_event


def message(kind, turn=1, text=None, call="c", **fields):
    return {
        "type": kind,
        "callId": call,
        "eventId": "e",
        "party": "CALLER",
        "atMs": 0,
        "turn": turn,
        "text": text,
    } | fields


def started(turn=1, **fields):
    return message("TURN_STARTED", turn, **fields)


def likely(text, turn=1, **fields):
    return message("TURN_END_LIKELY", turn, text, **fields)


def ended(text, turn=1, reason="MODEL", **fields):
    return message("TURN_ENDED", turn, text, reason=reason, **fields)


def amended(text, turn=1):
    return message("TURN_AMENDED", turn, text)


def joined(*unanswered, **state):
    return {"type": "CONNECTED", "callId": "c", "state": {"unanswered": list(unanswered), **state}}


def shown(actions):
    def show(action):
        words = [getattr(action, name, "") for name in ("text", "keys")]
        words += [
            "(prepared)" * getattr(action, "prepared", False),
            f"<- {action.was}" if isinstance(action, Amend) else "",
        ]
        return " ".join(filter(None, [type(action).__name__, *words]))

    return [show(action) for action in actions if isinstance(action, Action)]


def play(*messages):
    rules = Rules()
    return shown(action for each in messages for action in rules.actions(parse_event(each)))


INTERRUPTED = [message("INTERRUPTION"), started()]
FALSE = [*INTERRUPTED, message("FALSE_INTERRUPTION"), ended(None, reason="NO_WORDS")]
GOES_ON = [ended("my card"), started(2, continuesTurn=1)]
AGENT_STARTS, AGENT_STOPS = (message(kind, None, party="AGENT") for kind in ["SPEECH_STARTED", "SPEECH_STOPPED"])
CASES = {
    "a draft that fits is used": ([started(), likely("hi"), ended("hi")], ["Prepare hi", "Reply hi (prepared)"]),
    "a draft for other words is not": ([likely("a"), ended("a b")], ["Prepare a", "Discard", "Reply a b"]),
    "a draft is dropped when the turn resumes": (
        [likely("a"), message("TURN_RESUMED"), ended("a")],
        ["Prepare a", "Discard", "Reply a"],
    ),
    "a backchannel asks for nothing": ([message("BACKCHANNEL", None, "mm-hm")], []),
    "a noise gets no reply": ([started(), ended(None, reason="NO_WORDS"), ended(None, 2, "WATCHDOG")], []),
    "a hang-up gets no reply": ([likely("bye"), ended("bye", reason="CALL_ENDED")], ["Prepare bye", "Discard"]),
    "words ended by the watchdog do": ([ended("hi", reason="WATCHDOG")], ["Reply hi"]),
    "so do keys": ([ended(None, reason="WATCHDOG", keys="12")], ["Reply 12"]),
    "so does a call with no recogniser": ([ended(None)], ["Reply"]),
    "an interruption stops": ([*INTERRUPTED, ended("no")], ["Stop", "Reply no"]),
    "a false one resumes": (FALSE, ["Stop", "Resume"]),
    "its late words get the reply": ([*FALSE, amended("no")], ["Stop", "Resume", "Stop", "Reply no"]),
    "its late words join the open turn": (
        [*FALSE, started(2), amended("no"), ended("friday", 2)],
        ["Stop", "Resume", "Reply no friday"],
    ),
    "late words amend a reply": ([ended("my"), amended("my card")], ["Reply my", "Amend my card <- my"]),
    "also an older one": (
        [ended("a"), ended("b", 2), amended("a c")],
        ["Reply a", "Reply b", "Amend a c <- a"],
    ),
    "a continued turn is joined": (
        [*GOES_ON, amended("my cards"), ended("are lost", 2, continuesTurn=1)],
        ["Reply my card", "Retract", "Reply my cards are lost"],
    ),
    "so are three": (
        [ended("a", keys="1"), ended("b", 2, continuesTurn=1, keys="2"), ended("c", 3, continuesTurn=2)],
        ["Reply a 1", "Retract", "Reply a b 12", "Retract", "Reply a b c 12"],
    ),
    "a turn that goes on from an interruption is joined to it": (
        [AGENT_STARTS, *INTERRUPTED, AGENT_STOPS, ended("no wait"), started(2), ended("friday", 2)],
        ["Stop", "Reply no wait", "Retract", "Reply no wait friday"],
    ),
    "unless the agent has begun to answer": (
        [AGENT_STARTS, *INTERRUPTED, AGENT_STOPS, ended("no"), AGENT_STARTS, AGENT_STOPS, ended("friday", 2)],
        ["Stop", "Reply no", "Reply friday"],
    ),
    "a cough does not cost the reply": (
        [*GOES_ON, ended(None, 2, "NO_WORDS", continuesTurn=1)],
        ["Reply my card", "Retract", "Reply my card"],
    ),
    "a caller who is speaking again is not answered yet": (
        [ended("a", reason="NEXT_TURN"), started(2), ended("b", 2)],
        ["Reply a b"],
    ),
    "calls are kept apart": (
        [likely("a"), ended("b", 2, call="d", continuesTurn=1), ended("a")],
        ["Prepare a", "Reply b", "Reply a (prepared)"],
    ),
    "an ID that is used again starts afresh": (
        [ended("a"), message("CALL_ENDED"), ended("b", 2, continuesTurn=1)],
        ["Reply a", "Reply b"],
    ),
    "a late bot answers what is waiting": ([joined(ended("a"), ended("b", 2))], ["Reply a b"]),
    "unless a turn is open": ([joined(ended("a"), openTurn=started(2)), ended("b", 2)], ["Reply a b"]),
    "a bot that comes back does not answer twice": ([ended("a"), joined(ended("a"))], ["Reply a"]),
    "but joins what it missed": (
        [ended("a"), joined(ended("a"), ended("b", 2))],
        ["Reply a", "Retract", "Reply a b"],
    ),
    "and ends the turn that was open": ([likely("a"), joined(ended("a b"))], ["Prepare a", "Discard", "Reply a b"]),
    "and resumes if it missed a false interruption": ([*INTERRUPTED, joined()], ["Stop", "Resume"]),
}


@pytest.mark.parametrize("case", CASES)
def test_rules(case):
    messages, expected = CASES[case]
    assert play(*messages) == expected


@pytest.mark.parametrize("seed", range(200))
def test_each_word_ends_up_in_the_history_once_and_each_draft_is_settled(seed):
    chance, rules, spoken, history, draft = random.Random(seed), Rules(), [], [], None
    for turn in range(1, 9):
        fields = {"continuesTurn": turn - 1} if turn > 1 and chance.random() < 0.4 else {}
        text = f"w{turn}" if turn == 8 or chance.random() < 0.7 else None
        messages = [started(turn, **fields)]
        messages += [likely("x", turn, **fields), message("TURN_RESUMED", turn)] * chance.randrange(2)
        messages += [likely(text, turn, **fields)] * chance.randrange(2)
        reason = "NO_WORDS" if not text else "NEXT_TURN" if turn < 8 and chance.random() < 0.2 else "MODEL"
        messages.append(ended(text, turn, reason, **fields))
        if chance.random() < 0.3:
            messages.append(amended(text := f"a{turn}", turn))
        spoken += [text] if text else []
        for action in (action for each in messages for action in rules.actions(parse_event(each))):
            match action:
                case Prepare():
                    assert draft is None
                    draft = action.text
                case Discard():
                    assert draft is not None
                    draft = None
                case Reply():
                    assert draft == (action.text if action.prepared else None)
                    draft = None
                    history.append(action.text)
                case Retract():
                    history.pop()
                case Amend():
                    history[history.index(action.was)] = action.text
    assert " ".join(history).split() == spoken


def followed(*messages, then):
    async def events():
        for each in messages:
            yield parse_event(each)
        await then()

    async def first_reply():
        items = []
        async for item in Rules().follow(events()):
            items.append(item)
            if isinstance(item, Reply):
                return shown(items)

    return asyncio.run(asyncio.wait_for(first_reply(), 30))


def test_a_late_turn_is_answered_once_nothing_follows_it():
    assert followed(ended("a", lateMs=1500), then=asyncio.Event().wait) == ["Reply a"]


def test_a_late_turn_is_not_answered_if_another_has_begun():
    messages = ended("a", lateMs=3000), started(2, lateMs=2000), ended("b", 2)
    assert followed(*messages, then=asyncio.Event().wait) == ["Reply a b"]


def test_following_raises_what_the_connection_raises():
    async def fail():
        raise TurnstreamError("gone")

    with pytest.raises(TurnstreamError, match="gone"):
        followed(started(), then=fail)
