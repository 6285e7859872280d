"""The training loop."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from itertools import islice

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from transformers import AutoModel, AutoTokenizer

from turnstream_training.vap.batches import LANES, Batch
from turnstream_training.vap.labels import BINARY_HEADS, Labels
from turnstream_training.vap.memory import is_eventful
from turnstream_training.vap.muon import Muon
from turnstream_training.vap.network import EMBEDDING, HIDDEN, PREDICTED_WORDS, Network
from turnstream_training.vap.vocabulary import NO_WORD, RESERVED, UNKNOWN, Vocabulary

EMBEDDING_SOURCE = "sentence-transformers/all-MiniLM-L6-v2"
BINARY_WEIGHTS = (5.0, 2.0, 2.0, 3.0)
LOSS_WEIGHTS = {"projection": 0.7, "binary": 1.0, "state": 1.0, "next word": 0.25}
QUIET_FRAME_SHARE = 0.25
LEARNING_RATE = 3e-3
WARM_UP_STEPS = 100
# Emulated bfloat16 is over twenty times slower than plain floats.
HAS_BFLOAT16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))

log = logging.getLogger(__name__)


def new_network(vocabulary: Vocabulary) -> Network:
    """Its embeddings start as the principal components of MiniLM's."""
    table = AutoModel.from_pretrained(EMBEDDING_SOURCE).get_input_embeddings().weight.detach()
    pieces = AutoTokenizer.from_pretrained(EMBEDDING_SOURCE)(list(vocabulary.words), add_special_tokens=False)
    vectors = functional.normalize(torch.stack([table[numbers].mean(0) for numbers in pieces["input_ids"]]))
    components = torch.linalg.svd(vectors - vectors.mean(0), full_matrices=False).U[:, :EMBEDDING]
    network = Network(len(vocabulary))
    with torch.no_grad():
        network.embedding.weight.mul_(0.3)
        network.embedding.weight[len(RESERVED) :] = 0.4 * (components / components.std())[len(RESERVED) :]
    return network


def train(network: Network, batches: Iterator[Batch], steps: int, rng: np.random.Generator) -> None:
    muon, adam = _optimisers(network)
    state = torch.zeros(2, 1, 2 * LANES, HIDDEN)
    recent = []
    network.train()
    for step, batch in enumerate(islice(batches, steps), 1):
        state[:, :, torch.from_numpy(batch.fresh.repeat(2))] = 0
        losses, state = _losses(network, batch, state, rng)
        network.zero_grad()
        torch.stack([LOSS_WEIGHTS[name] * loss for name, loss in losses.items()]).sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        rate = LEARNING_RATE * min(step / WARM_UP_STEPS, 1, 1.4 * (1 - (step - 1) / steps))
        adam.param_groups[0]["lr"] = rate
        adam.step()
        muon.step(rate)
        recent.append([loss.item() for loss in losses.values()])
        if step % 250 == 0:
            log.info("step %d: %s", step, dict(zip(losses, np.mean(recent, axis=0).round(4).tolist(), strict=True)))
            recent.clear()
    network.eval()


def _optimisers(network: Network) -> tuple[Muon, torch.optim.Optimizer]:
    """Muon for the inner matrices, which it trains in fewer steps; AdamW for the rest."""
    inner = [network.phrase_hidden.weight, network.phrase.weight, network.outlook.weight]
    inner += [network.recurrent.weight_ih_l0, network.recurrent.weight_hh_l0]
    rest = [parameter for parameter in network.parameters() if all(parameter is not matrix for matrix in inner)]
    return Muon(inner, weight_decay=0.1), torch.optim.AdamW(rest, betas=(0.9, 0.99), weight_decay=0.03, fused=True)


def _losses(
    network: Network, batch: Batch, state: Tensor, rng: np.random.Generator
) -> tuple[dict[str, Tensor], Tensor]:
    # Words change in one frame of seven, so each window is read once and shared by the frames that follow.
    changed = np.ones(batch.next_word.shape, np.bool_)
    changed[1:] = (batch.windows[1:] != batch.windows[:-1]).any(axis=-1)
    source = np.maximum.accumulate(np.where(changed, changed.cumsum().reshape(changed.shape) - 1, 0), axis=0)
    # Frames are picked by their past alone, which leaves the probabilities calibrated.
    scored = np.flatnonzero(is_eventful(batch.timings) | (rng.random(changed.shape[:2]) < QUIET_FRAME_SHARE))
    rows = torch.from_numpy(scored)
    with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
        phrases = network.read(torch.from_numpy(batch.windows[changed]))
        perceived = network.perceive(
            functional.embedding(torch.from_numpy(source), phrases),
            functional.embedding(torch.from_numpy(source).flip(-1), network.overheard(phrases)),
            torch.from_numpy(batch.timings),
        )
        hidden, after = network.recurrent(perceived.flatten(1, 2), (state[0], state[1]))
        heads, projection = network.forecast(
            hidden.reshape(-1, 2, HIDDEN).index_select(0, rows), perceived.flatten(0, 1).index_select(0, rows)
        )
        word_logits = network.next_word(phrases)
    labels = Labels._make(array.reshape(-1, *array.shape[2:])[scored] for array in batch.labels)
    next_word = torch.from_numpy(np.where(batch.next_word < PREDICTED_WORDS, batch.next_word, UNKNOWN)[changed])
    losses = _forecast_losses(heads.float(), projection.float(), labels)
    losses["next word"] = functional.cross_entropy(word_logits.float(), next_word, ignore_index=NO_WORD)
    return losses, torch.stack(after).detach().float()


def _forecast_losses(heads: Tensor, projection: Tensor, labels: Labels) -> dict[str, Tensor]:
    bins, bins_weight, state, state_weight, binary, binary_weight = map(torch.from_numpy, labels)
    count = len(BINARY_HEADS)
    projected = functional.cross_entropy(projection, bins[:, 0] * 16 + bins[:, 1], reduction="none")
    stated = functional.cross_entropy(heads[..., count:].transpose(1, 2), state, reduction="none")
    weight = binary_weight * torch.tensor(BINARY_WEIGHTS)
    return {
        "projection": (projected * bins_weight[:, 0]).mean(),
        "binary": count * functional.binary_cross_entropy_with_logits(heads[..., :count], binary, weight),
        "state": (stated * state_weight).mean(),
    }
