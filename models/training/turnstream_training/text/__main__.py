"""Trains the text model and exports it. Run again with the same arguments, it resumes from its last checkpoint."""

from __future__ import annotations

import argparse
import logging
from collections import Counter
from pathlib import Path
from random import Random

import torch

from turnstream_training.text.examples import Labelled, Window, batches, windows
from turnstream_training.text.export import export
from turnstream_training.text.mixture import SECOND_SHARES, SHARES, training_examples
from turnstream_training.text.network import Network
from turnstream_training.text.train import Rates, train

BATCH_WORDS = 900
# A piece is updated only when it is seen, so at first it needs larger steps than the layers do.
FIRST_RATES = Rates(layers=2.5e-4, pieces=1e-3)
# The scripts are seen several times, and large steps would let the pieces learn their rare words by heart.
SECOND_RATES = Rates(layers=2e-4, pieces=3e-4)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m turnstream_training.text", description=__doc__)
    parser.add_argument("data", type=Path, help="the data folder, holding text/ and timings/")
    parser.add_argument("out", type=Path, help="where to write the model and its vocabulary")
    parser.add_argument("--words", type=int, default=3_600_000, help="how many words to draw, prompts included")
    parser.add_argument("--steps", type=int, default=3_000, help="how many batches of those words to train on")
    parser.add_argument("--second-words", type=int, default=1_700_000, help="how many words the second pass has")
    parser.add_argument("--layers", type=int, default=3)
    parser.add_argument("--leave-out", nargs="*", default=[], help="corpora not to train on, to measure on them later")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("turnstream_training").setLevel(logging.INFO)
    torch.set_num_threads(arguments.threads)
    torch.manual_seed(arguments.seed)
    rng = Random(arguments.seed)

    examples = training_examples(arguments.data, SHARES, arguments.words, rng, arguments.leave_out)
    network = Network(Counter(word for example in examples for word in example.words), arguments.layers)
    arguments.out.mkdir(parents=True, exist_ok=True)
    train(network, _batches(network, examples, rng)[: arguments.steps], arguments.out / "first.pt", FIRST_RATES)
    rng = Random(arguments.seed + 1)
    examples = training_examples(arguments.data, SECOND_SHARES, arguments.second_words, rng, arguments.leave_out)
    train(network, _batches(network, examples, rng), arguments.out / "second.pt", SECOND_RATES)
    export(network, arguments.out)


def _batches(network: Network, examples: list[Labelled], rng: Random) -> list[list[Window]]:
    return batches([cut for example in examples for cut in windows(example, network.vocabulary)], BATCH_WORDS, rng)


if __name__ == "__main__":
    main()
