"""The windows that `fused` is trained on. Each is a function of the seed and its number alone."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from respiration_ros.learning.fused.augmentation import augmented
from respiration_ros.learning.synthetic.breaths import RealWaveform
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.learning.synthetic.traces import brought_to_life, synthetic_traces
from respiration_ros.motion.traces import WINDOW_SAMPLES
from respiration_ros.waveform.inputs import network_inputs

Random = np.random.Generator
Batch = tuple[Tensor, ...]  # the three inputs, and the labels: volume, warmth and breathing

_BLOCK = 11  # windows
_MEASURED_SHARE, _REVIVED_SHARE = 0.27, 0.45
_SHORTEST_STEPS = 50


class Windows(torch.utils.data.Dataset):
    """Numbered blocks of windows."""

    def __init__(
        self, measured: Sequence[LabelledTraces], real: Sequence[RealWaveform], seed: int
    ) -> None:
        self._measured, self._real, self._seed = measured, real, seed

    def __getitem__(self, number: int) -> Batch:
        random = np.random.default_rng([self._seed, number, 1])
        return batch_of([self._any(random) for _ in range(_BLOCK)])

    def _any(self, random: Random) -> LabelledTraces:
        if random.random() > _MEASURED_SHARE:
            return synthetic_traces(random_length(random), self._real, random)
        chosen = self._measured[random.integers(len(self._measured))]
        window = augmented(chosen, random_length(random), random)
        if not chosen.volume.any() and random.random() < _REVIVED_SHARE:
            return brought_to_life(window, self._real, random)
        return window


def random_length(random: Random) -> int:
    """In steps. A third are as short as the first windows of a subject."""
    return min(WINDOW_SAMPLES, int(random.uniform(_SHORTEST_STEPS, 2.3 * WINDOW_SAMPLES)))


def batch_of(examples: Sequence[LabelledTraces]) -> Batch:
    """The rows have half precision, since thousands of windows are kept."""
    rows, *rest = (
        torch.from_numpy(np.stack(part)) for part in zip(*map(_arrays, examples), strict=True)
    )
    return (rows.bfloat16(), *rest)


def _arrays(example: LabelledTraces) -> tuple[np.ndarray, ...]:
    inputs, count = network_inputs(example.traces), len(example.volume)
    labels = np.zeros((3, WINDOW_SAMPLES), np.float32)
    labels[:, -count:] = example.volume, example.warmth, example.breathing
    labels[:2, :-count] = labels[:2, -count, None]
    return inputs.channels, inputs.features, inputs.scene, labels
