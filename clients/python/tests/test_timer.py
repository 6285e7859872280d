"""The adapters' timer, on a clock that the test moves."""

from turnstream import parse_event
from turnstream._adapter.timer import Timer


def decided(timer, now, agent_speaking=False):
    return [(event.type, event.text or event.keys) for event in timer.decide(now, agent_speaking)]


def turnstream(kind, turn=7):
    return parse_event({"type": kind, "eventId": "e", "party": "CALLER", "atMs": 0, "turn": turn})


def test_a_turn_ends_after_silence_and_not_while_the_caller_speaks():
    timer = Timer("c")
    timer.words("i need", True, 100)
    timer.voice(True, 100.5)
    assert decided(timer, 103) == [("TURN_STARTED", "i need")]
    timer.voice(False, 104)
    timer.words("help", True, 104.2)
    assert (decided(timer, 104.9), decided(timer, 105.1)) == ([], [("TURN_ENDED", "i need help")])


def test_a_final_that_comes_after_its_interim_was_answered_makes_no_second_turn():
    timer = Timer("c")
    timer.words("yes", False, 100)
    assert decided(timer, 103)[-1] == ("TURN_ENDED", "yes")
    timer.words("Yes.", True, 104)
    assert decided(timer, 110) == []


def test_over_the_agent_one_word_is_a_backchannel_and_two_interrupt():
    timer = Timer("c")
    timer.words("mm-hm", True, 100)
    assert decided(timer, 100, True) == [("BACKCHANNEL", "mm-hm")]
    timer.words("no wait", False, 101)
    assert decided(timer, 101, True) == [("INTERRUPTION", "no wait"), ("TURN_STARTED", "no wait")]


def test_keys_end_at_the_hash():
    timer = Timer("c")
    timer.key("4", 100)
    assert decided(timer, 101) == [("TURN_STARTED", "4")]
    timer.key("#", 101)
    assert decided(timer, 101) == [("TURN_ENDED", "4#")]


def test_it_takes_over_only_the_words_that_turnstream_still_owed_a_turn():
    timer = Timer("c")
    timer.words("said while muted", True, 50)
    timer.follow(turnstream("SPEECH_STARTED"), 99)
    timer.follow(turnstream("TURN_STARTED"), 99)
    timer.words("waiting", True, 100)
    assert [event.type for event in timer.take_over(102)] == ["SPEECH_STOPPED"]
    assert [(event.turn, event.text) for event in timer.decide(103, False)] == [(7, "waiting")]

    timer.words("answered", True, 110)
    timer.follow(turnstream("TURN_ENDED"), 110)
    assert timer.take_over(111) == timer.decide(120, False) == []
