"""The training loop."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from turnstream_training.text.examples import Batch, Window, padded
from turnstream_training.text.network import Network
from turnstream_training.text.vocabulary import GREETING, MARKERS, OVERLAP

_WARM_UP = 0.04
_CHECKPOINTS = 20

log = logging.getLogger(__name__)


class Rates(NamedTuple):
    layers: float
    pieces: float


def train(network: Network, batches: Sequence[Sequence[Window]], checkpoint: Path, rates: Rates) -> None:
    """Makes one pass over the batches. It resumes from the checkpoint, if there is one."""
    layers = [weights for name, weights in network.named_parameters() if not name.startswith("pieces")]
    optimisers = {
        rates.layers: torch.optim.AdamW(layers, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
        rates.pieces: torch.optim.SparseAdam(list(network.pieces.parameters()), betas=(0.5, 0.999), eps=1e-3),
    }
    parts: list[torch.nn.Module | torch.optim.Optimizer] = [network, *optimisers.values()]
    first = 0
    if checkpoint.exists():
        first, states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    losses: list[float] = []
    network.train()
    for step in range(first, len(batches)):
        network.zero_grad()
        losses.append(0.0)
        for batch in padded(batches[step]):
            loss = _loss(network, batch) / len(batches[step])
            loss.backward()  # type: ignore[no-untyped-call, unused-ignore]
            losses[-1] += loss.item()
        torch.nn.utils.clip_grad_norm_(layers, 2.0)
        done = (step + 0.5) / len(batches)
        for rate, optimiser in optimisers.items():
            optimiser.param_groups[0]["lr"] = rate * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
            optimiser.step()
        if len(losses) * _CHECKPOINTS >= len(batches):
            log.info("step %d of %d: loss %.4f", step + 1, len(batches), sum(losses) / len(losses))
            losses.clear()
            torch.save((step + 1, [part.state_dict() for part in parts]), checkpoint)
    network.eval()


def _loss(network: Network, batch: Batch) -> Tensor:
    rows = torch.from_numpy(batch.weights.flatten().nonzero()[0])
    tasks, labels, weights = (torch.from_numpy(values).flatten()[rows] for values in batch[1:])
    logits = network(torch.from_numpy(batch.pieces), rows)
    yes_or_no = torch.where(tasks == MARKERS.index(OVERLAP), logits[:, 1], logits[:, 0])
    losses = torch.where(
        tasks == MARKERS.index(GREETING),
        functional.cross_entropy(logits[:, 2:], labels, reduction="none", label_smoothing=0.02),
        functional.binary_cross_entropy_with_logits(yes_or_no, labels.clamp(max=1) * 0.996 + 0.002, reduction="none"),
    )
    return (losses * weights).sum()
