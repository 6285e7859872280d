from __future__ import annotations

import gzip
from pathlib import Path
from random import Random

import pytest
from turnstream_training.corpus import TimedWord, is_held_out
from turnstream_training.text.examples import Labelled, padded, windows
from turnstream_training.text.mixture import SHARES, training_examples
from turnstream_training.text.noise import as_recognised, with_hesitations
from turnstream_training.text.scoring import Verdicts, auc, verdicts
from turnstream_training.text.timed_turns import timed_turns
from turnstream_training.text.turn import PAUSE_AFTER_MARK, PAUSE_AFTER_WORD, Turn, from_text
from turnstream_training.text.vocabulary import FILLERS, MARKERS, TURN_WORDS, Vocabulary
from turnstream_training.text.written import number_in_words


def said(channel: int, start_ms: int, text: str) -> list[TimedWord]:
    return [TimedWord(channel, start_ms + 400 * n, start_ms + 400 * (n + 1), w) for n, w in enumerate(text.split())]


def test_punctuation_marks_pauses_but_not_inside_a_price_or_a_title() -> None:
    turn = from_text("Who?", "Hi, Dr. Lee 4.5; ok")
    assert turn.words == ["hi", "dr", "lee", "four", "five", "ok"]
    assert turn.pauses[:-1] == [PAUSE_AFTER_MARK[","], *[PAUSE_AFTER_WORD] * 3, PAUSE_AFTER_MARK[";"]]


def test_numbers_are_spelled_out() -> None:
    assert [number_in_words(n) for n in (13, 40, 342)] == ["thirteen", "forty", "three hundred forty two"]


def test_a_backchannel_does_not_split_a_timed_turn() -> None:
    words = said(1, 0, "your number please") + said(0, 2000, "it is four") + said(1, 3300, "mhm")
    words += said(0, 4000, "one five six") + said(1, 6000, "thank you kindly")
    assert list(timed_turns(words))[1:] == [
        Turn(["your", "number", "please"], ["it", "is", "four", "one", "five", "six"], [0, 0, 1, 0, 0, 1])
    ]


def test_an_interrupted_turn_is_left_out() -> None:
    assert not list(timed_turns(said(0, 0, "i was going to say that") + said(1, 1000, "sorry to cut in here")))


def test_noise_keeps_words_and_pauses_in_step_and_never_ends_on_a_filler() -> None:
    rng, turn = Random(0), from_text("what is it", "it is 415; 555, i think")
    noisy = [as_recognised(with_hesitations(turn, rng), ["the"], rng) for _ in range(500)]
    assert all(len(each.words) == len(each.pauses) and each.words[-1] not in FILLERS for each in noisy)
    assert any("um" in each.words for each in noisy)
    assert any(not each.prompt for each in noisy)


@pytest.mark.parametrize("length", [1, TURN_WORDS, TURN_WORDS + 1, 40, 41, 100])
def test_windows_label_each_word_once_and_only_the_last_as_the_end(length: int) -> None:
    words = [f"w{n}" for n in range(length)]
    vocabulary = Vocabulary([*MARKERS, *words])
    (batch,) = padded(list(windows(Labelled.of_turn(Turn(["w0"], words, [0.5] * length)), vocabulary)), parts=1)
    assert sorted(batch.pieces[batch.weights > 0, 0] - len(MARKERS)) == list(range(length))
    assert [vocabulary.pieces[piece] for piece in batch.pieces[batch.labels > 0, 0]] == words[-1:]


def test_a_long_word_keeps_its_stem_and_its_ending() -> None:
    vocabulary = Vocabulary([*MARKERS, "un", "##be", "##liev", "##ab", "##ly"])
    assert [vocabulary.pieces[n] for n in vocabulary.encode_word("unbelievably")] == ["un", "##be", "##ab", "##ly"]


def test_auc_ranks_ends_against_real_pauses() -> None:
    scored = verdicts([Turn([], ["a", "b", "c"], [1, 0, 1])], lambda _, words: len(words) / 4)
    assert scored == Verdicts([0.75], [0.25])
    assert auc([scored, Verdicts([0.5], [0.5])]) == 3.5 / 4


def test_held_out_calls_are_never_drawn(tmp_path: Path) -> None:
    def write(name: str, text: str) -> None:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(gzip.compress(text.encode()))

    calls = {f"call{n}": "heldout" if is_held_out(f"call{n}") else "trainable" for n in range(60)}
    assert "heldout" in calls.values()
    for corpus in ("primock", "switchboard-train"):
        write(
            f"timings/{corpus}.ctm.gz",
            "".join(f"{c} A 0 2 {w}\n{c} B 3 6 reply\n{c} A 5 0.3 yeah\n" for c, w in calls.items()),
        )

    others = {name.partition("/")[0] for name in SHARES} - {"primock", "switchboard-train"}
    words = {word for example in training_examples(tmp_path, SHARES, 1000, Random(0), others) for word in example.words}
    assert "trainable" in words
    assert "heldout" not in words
