"""Trains the network of `fused`."""

from collections import deque
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from respiration_ros.learning.augmenting import augmented
from respiration_ros.learning.labelled_traces import LabelledTraces
from respiration_ros.learning.made_up_breaths import RealWaveform
from respiration_ros.learning.made_up_traces import brought_to_life, made_up_traces
from respiration_ros.learning.reader import Reader
from respiration_ros.learning.reader_loss import reader_loss
from respiration_ros.motion.traces import WINDOW_STEPS
from respiration_ros.waveform.inputs import network_inputs

Random = np.random.Generator
Window = tuple[Tensor, ...]  # the three inputs, and the volume, the warmth and the label

# Making a window costs more than learning from it, so each is used twice, far apart. With more
# repeats the network learns them by heart, and is too sure of itself.
_FRESH, _KEPT = 16, 4000
_BATCH = 2 * _FRESH
_MEASURED_SHARE, _REVIVED_SHARE = 0.33, 0.45
_SHORTEST_STEPS = 50
_VALIDATED = 480


class FusedTask:
    learning_rate = 0.004
    uses_muon = True

    def __init__(
        self,
        trained: Sequence[LabelledTraces],
        held_out: Sequence[LabelledTraces],
        real: Sequence[RealWaveform],
    ) -> None:
        self.model = Reader()
        self.description = {"kind": "fused"}
        self._trained, self._real = trained, real
        self._kept: deque[Window] = deque()
        random = np.random.default_rng(0)
        self._held_out = {
            "measured": [
                _window(augmented(held_out[at % len(held_out)], _length(random), random))
                for at in range(min(_VALIDATED, 4 * len(held_out)))
            ],
        }
        self._held_out["made_up"] = [
            _window(self._made_up(random)) for _ in self._held_out["measured"]
        ]

    def loss(self, random: Random) -> Tensor:
        # A window is used when it is made, and again when it leaves the queue.
        again = [self._kept.popleft() for _ in range(_FRESH) if len(self._kept) > _KEPT]
        fresh = [_window(self._any(random)) for _ in range(_FRESH)]
        self._kept += fresh
        return self._judged(fresh + again)[0]

    def validate(self) -> dict[str, float]:
        """Of the newest step: the shares of breathing seen, of holds and dummies called still, and
        of all that is sure and wrong."""
        figures: dict[str, float] = {}
        for name, windows in self._held_out.items():
            parts = [
                self._judged(windows[at : at + _BATCH]) for at in range(0, len(windows), _BATCH)
            ]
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
        return tuple(one[None].float() for one in self._held_out["measured"][0][:3])

    def _any(self, random: Random) -> LabelledTraces:
        if random.random() < _MEASURED_SHARE:
            chosen = self._trained[random.integers(len(self._trained))]
            window = augmented(chosen, _length(random), random)
            if not chosen.volume.any() and random.random() < _REVIVED_SHARE:
                return brought_to_life(window, self._real, random)
            return window
        return self._made_up(random)

    def _made_up(self, random: Random) -> LabelledTraces:
        return made_up_traces(_length(random), self._real, random)

    def _judged(self, windows: Sequence[Window]) -> tuple[Tensor, Tensor, Tensor]:
        rows, features, scene, labels = (torch.stack(part) for part in zip(*windows, strict=True))
        if not torch.is_autocast_enabled("cpu"):
            rows = rows.float()
        output, workings = self.model.with_workings(rows, features, scene)
        with torch.autocast("cpu", enabled=False):
            return reader_loss(output, workings, scene, labels)


def _length(random: Random) -> int:
    """A third are as short as the first windows of a subject."""
    return min(WINDOW_STEPS, int(random.uniform(_SHORTEST_STEPS, 2.3 * WINDOW_STEPS)))


def _window(example: LabelledTraces) -> Window:
    inputs = network_inputs(example.traces)
    labels = np.zeros((3, WINDOW_STEPS), np.float32)
    labels[:, -len(example.volume) :] = example.volume, example.warmth, example.breathing
    labels[:2, : -len(example.volume)] = labels[:2, -len(example.volume), None]
    rows, *rest = map(torch.from_numpy, (inputs.rows, inputs.features, inputs.scene, labels))
    return (rows.bfloat16(), *rest)
