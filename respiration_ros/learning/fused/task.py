"""The training task of `fused`."""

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
from respiration_ros.learning.training.task import Task
from respiration_ros.waveform.inputs import INPUTS_VERSION

# This name is stored with the weights, to tell them from those of an earlier release's network.
NETWORK = "beamformer"
# Making a window costs more than learning from it. So a batch holds the newest block of windows,
# and also the blocks that were new this many steps ago.
_REUSE_LAGS = (0, 170, 400)
_VALIDATION_BATCHES = 20
_VALIDATION_WINDOWS = 32  # in each batch
_VALIDATION_SAMPLE = -10  # one second before the end of a window
_MIN_PROBABILITY = 0.8  # above this, validation counts the network as sure
# This is the prefix of the synthetic windows' columns. Checkpoints and `curve.csv` store it, so a
# training could not resume if it changed.
_SYNTHETIC_COLUMNS = "made_up"


class FusedTask(Task):
    """A `FusedNetwork` with its stream of training windows and a fixed set for validation."""

    model: FusedNetwork
    learning_rate = 0.004
    uses_muon = True
    needs_float32 = True  # the network sums hundreds of small increments

    def __init__(
        self,
        trained: Sequence[LabelledTraces],
        held_out: Sequence[LabelledTraces],
        real_waveforms: Sequence[RealWaveform],
        seed: int,
        workers: int,
    ) -> None:
        """`workers` is the number of processes that make windows. It does not change the result."""
        self.model = FusedNetwork()
        self.description = {"kind": "fused", "network": NETWORK, "inputs": str(INPUTS_VERSION)}
        self._windows, self._workers = Windows(trained, real_waveforms, seed), workers
        self.seek(0)
        random = np.random.default_rng(0)
        size = min(_VALIDATION_WINDOWS, len(held_out))
        batches = range(min(_VALIDATION_BATCHES, len(held_out)))
        makers = {
            "measured": lambda samples: augmented(
                held_out[random.integers(len(held_out))], samples, random
            ),
            _SYNTHETIC_COLUMNS: lambda samples: synthetic_traces(samples, real_waveforms, random),
        }
        self._held_out = {
            name: [batch_of([make(random_length(random)) for _ in range(size)]) for _ in batches]
            for name, make in makers.items()
        }

    def seek(self, step: int) -> None:
        self._batches = self._batches_from(step)

    def loss(self, random: np.random.Generator) -> Tensor:
        return self._evaluate(next(self._batches))[0]

    def validate(self) -> dict[str, float]:
        """Returns four figures for the measured windows, and four for the synthetic ones.

        `loss` is the loss. `seen` is the share of breathing that is called visible, and `still` is
        the share of holds and dummies that is called absent. `wrong` is the share of all windows
        in which the network is sure of the opposite of the truth.
        """
        figures: dict[str, float] = {}
        for name, batches in self._held_out.items():
            losses, probabilities, targets = zip(*map(self._evaluate, batches), strict=True)
            is_sure = torch.cat(probabilities)[..., _VALIDATION_SAMPLE] > _MIN_PROBABILITY
            visible, absent = is_sure[:, 0], is_sure[:, 1]
            is_still = torch.cat(targets)[:, 1, _VALIDATION_SAMPLE] > 0.5
            figures |= {
                f"{name}_loss": float(np.mean([loss.item() for loss in losses])),
                f"{name}_seen": float(visible[~is_still].float().mean()),
                f"{name}_still": float(absent[is_still].float().mean()),
                f"{name}_wrong": float(torch.where(is_still, visible, absent).float().mean()),
            }
        return figures

    def example(self) -> tuple[Tensor, ...]:
        return tuple(tensor[:1].float() for tensor in self._held_out["measured"][0][:3])

    def _batches_from(self, step: int) -> Iterator[Batch]:
        first, blocks = max(step - _REUSE_LAGS[-1], 0), dict[int, Batch]()
        loader = torch.utils.data.DataLoader(
            self._windows,
            batch_size=None,
            sampler=count(first),
            num_workers=self._workers,
            prefetch_factor=16 if self._workers else None,
        )
        for number, block in enumerate(loader, first):
            # The tensors are copied, because each one that comes from a worker keeps a file open.
            blocks[number] = tuple(tensor.clone() for tensor in block)
            if number >= step:
                used = [blocks[number - lag] for lag in _REUSE_LAGS if lag <= number]
                yield tuple(torch.cat(part) for part in zip(*used, strict=True))
            blocks.pop(number - _REUSE_LAGS[-1], None)

    def _evaluate(self, batch: Batch) -> tuple[Tensor, Tensor, Tensor]:
        channels, features, scene, labels = batch
        output, intermediates = self.model.with_intermediates(channels.float(), features, scene)
        return fused_loss(output, intermediates, scene, labels)
