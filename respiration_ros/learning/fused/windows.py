"""The mix of synthetic and measured windows that `fused` is trained on."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from respiration_ros.learning.fused.augmentation import augmented
from respiration_ros.learning.synthetic.breaths import RealWaveform
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.learning.synthetic.traces import synthetic_traces, with_synthetic_breath
from respiration_ros.motion.traces import WINDOW_SAMPLES
from respiration_ros.waveform.inputs import network_inputs

Random = np.random.Generator
# A batch holds the network's three inputs (channels, features and scene) and then the labels. The
# labels are batch x 3 x samples: volume, warmth and breathing.
Batch = tuple[Tensor, ...]

_WINDOWS_PER_BLOCK = 11
_MEASURED_SHARE = 0.27  # of all windows; the rest are synthetic
_ADDED_BREATH_SHARE = 0.45  # of the measured windows in which nothing breathes
_MIN_SAMPLES = 50


class Windows(torch.utils.data.Dataset):
    """An endless series of blocks of windows. A block depends only on the seed and its number."""

    def __init__(
        self, measured: Sequence[LabelledTraces], real_waveforms: Sequence[RealWaveform], seed: int
    ) -> None:
        self._measured, self._real_waveforms, self._seed = measured, real_waveforms, seed

    def __getitem__(self, number: int) -> Batch:
        random = np.random.default_rng([self._seed, number, 1])
        return batch_of([self._random_window(random) for _ in range(_WINDOWS_PER_BLOCK)])

    def _random_window(self, random: Random) -> LabelledTraces:
        if random.random() > _MEASURED_SHARE:
            return synthetic_traces(random_length(random), self._real_waveforms, random)
        chosen = self._measured[random.integers(len(self._measured))]
        window = augmented(chosen, random_length(random), random)
        if not chosen.volume.any() and random.random() < _ADDED_BREATH_SHARE:
            return with_synthetic_breath(window, self._real_waveforms, random)
        return window


def random_length(random: Random) -> int:
    """Draws a window's length in samples. About 40% are short, like a subject's first windows."""
    return min(WINDOW_SAMPLES, int(random.uniform(_MIN_SAMPLES, 2.3 * WINDOW_SAMPLES)))


def batch_of(examples: Sequence[LabelledTraces]) -> Batch:
    """Stacks the examples. The channels get half precision, since thousands of windows are kept."""
    channels, *rest = (
        torch.from_numpy(np.stack(part)) for part in zip(*map(_arrays, examples), strict=True)
    )
    return (channels.bfloat16(), *rest)


def _arrays(example: LabelledTraces) -> tuple[np.ndarray, ...]:
    inputs, count = network_inputs(example.traces), len(example.volume)
    labels = np.zeros((3, WINDOW_SAMPLES), np.float32)
    # Like the inputs, a short window lies at the end. Its first values fill the time before it.
    labels[:, -count:] = example.volume, example.warmth, example.breathing
    labels[:2, :-count] = labels[:2, -count, None]
    return inputs.channels, inputs.features, inputs.scene, labels
