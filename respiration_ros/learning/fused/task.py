"""Trains the network of `fused`."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
import torch
from torch import Tensor

from respiration_ros.learning.fused.augmentation import augmented
from respiration_ros.learning.fused.loss import fused_loss
from respiration_ros.learning.fused.network import FusedNetwork
from respiration_ros.learning.fused.windows import Batch, Windows, batch_of, random_length
from respiration_ros.learning.synthetic.breaths import RealWaveform
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.learning.synthetic.traces import synthetic_traces
from respiration_ros.waveform.inputs import INPUTS_VERSION

NETWORK = "beamformer"  # tells these weights from those of the network before it
# Making a window costs more than learning from it, so each is used again after so many steps.
_LAGS = (0, 170, 400)
_VALIDATED_BATCHES, _VALIDATED_WINDOWS = 20, 32


class FusedTask:
    learning_rate = 0.004
    uses_muon = True
    needs_float32 = True  # it sums hundreds of small steps

    def __init__(
        self,
        trained: Sequence[LabelledTraces],
        held_out: Sequence[LabelledTraces],
        real: Sequence[RealWaveform],
        seed: int,
        workers: int,
    ) -> None:
        """`workers` are processes that make the windows. They do not change the result."""
        self.model = FusedNetwork()
        self.description = {"kind": "fused", "network": NETWORK, "inputs": str(INPUTS_VERSION)}
        self._windows, self._workers = Windows(trained, real, seed), workers
        self.seek(0)
        random = np.random.default_rng(0)
        size = min(_VALIDATED_WINDOWS, len(held_out))
        batches = range(min(_VALIDATED_BATCHES, len(held_out)))
        makers = {
            "measured": lambda steps: augmented(
                held_out[random.integers(len(held_out))], steps, random
            ),
            "made_up": lambda steps: synthetic_traces(steps, real, random),
        }
        self._held_out = {
            name: [batch_of([make(random_length(random)) for _ in range(size)]) for _ in batches]
            for name, make in makers.items()
        }

    def seek(self, step: int) -> None:
        """The next batch is the one that an unbroken run would have had at this step."""
        self._batches = self._batches_from(step)

    def loss(self, random: np.random.Generator) -> Tensor:
        return self._judged(next(self._batches))[0]

    def validate(self) -> dict[str, float]:
        """Of the newest step: the shares of breathing seen, of holds and dummies called still, and
        of all that is sure and wrong."""
        figures: dict[str, float] = {}
        for name, batches in self._held_out.items():
            parts = [self._judged(batch) for batch in batches]
            chances, truth = (torch.cat([part[at][..., -10] for part in parts]) for at in (1, 2))
            seen, absent, still = chances[:, 0] > 0.8, chances[:, 1] > 0.8, truth[:, 1] > 0.5
            figures |= {
                f"{name}_loss": float(np.mean([part[0].item() for part in parts])),
                f"{name}_seen": float(seen[~still].float().mean()),
                f"{name}_still": float(absent[still].float().mean()),
                f"{name}_wrong": float(torch.where(still, seen, absent).float().mean()),
            }
        return figures

    def example(self) -> tuple[Tensor, ...]:
        return tuple(one[:1].float() for one in self._held_out["measured"][0][:3])

    def _batches_from(self, step: int) -> Iterator[Batch]:
        first, blocks = max(step - _LAGS[-1], 0), dict[int, Batch]()
        loader = torch.utils.data.DataLoader(
            self._windows,
            batch_size=None,
            sampler=count(first),
            num_workers=self._workers,
            prefetch_factor=16 if self._workers else None,
        )
        for number, block in enumerate(loader, first):
            # A copy, since each tensor from a worker keeps a file open.
            blocks[number] = tuple(one.clone() for one in block)
            if number >= step:
                used = [blocks[number - lag] for lag in _LAGS if lag <= number]
                yield tuple(torch.cat(part) for part in zip(*used, strict=True))
            blocks.pop(number - _LAGS[-1], None)

    def _judged(self, batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
        rows, features, scene, labels = batch
        output, intermediates = self.model.with_intermediates(rows.float(), features, scene)
        return fused_loss(output, intermediates, scene, labels)
