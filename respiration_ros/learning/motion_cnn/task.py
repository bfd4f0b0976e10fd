"""The training task of `motion_cnn`."""

from collections.abc import Sequence

import cv2
import numpy as np
import torch

from respiration_ros.imaging.network_input import standardised_pair
from respiration_ros.learning.clips.clip import Clip
from respiration_ros.learning.motion_cnn.loss import inhalation_loss
from respiration_ros.learning.motion_cnn.network import MotionCnn
from respiration_ros.learning.training.task import Task

_CROP_PX = 48  # the network is fully convolutional, so it can learn from small crops
_BATCH_SIZE = 24
_VALIDATION_CLIPS = 12
_VALIDATION_PAIRS = 30  # from each clip


class MotionCnnTask(Task):
    """A `MotionCnn` with the clips that it is trained and validated on."""

    learning_rate = 1e-3

    def __init__(self, trained: Sequence[Clip], held_out: Sequence[Clip]) -> None:
        self.model = MotionCnn()
        self.description = {"kind": "motion_cnn"}
        self._trained, self._held_out = trained, held_out[:_VALIDATION_CLIPS]

    def loss(self, random: np.random.Generator) -> torch.Tensor:
        chosen = random.integers(len(self._trained), size=_BATCH_SIZE)
        pairs, targets = zip(
            *(_augmented(self._trained[index], random) for index in chosen), strict=True
        )
        predicted = self.model(torch.tensor(np.array(pairs)))
        return inhalation_loss(predicted, torch.tensor(np.array(targets)))

    def validate(self) -> dict[str, float]:
        """Returns the mean correlation between the predicted and the true increments."""
        correlations = []
        for clip in self._held_out:
            pairs = np.array([_pair(clip, index) for index in range(_VALIDATION_PAIRS)])
            predicted = self.model(torch.tensor(pairs)).mean(dim=(1, 2)).numpy()
            # A tiny ramp keeps the correlation defined when the prediction is constant.
            predicted = predicted + 1e-9 * np.arange(_VALIDATION_PAIRS)
            truth = np.diff(clip.breathing)[:_VALIDATION_PAIRS]
            correlations.append(np.corrcoef(predicted, truth)[0, 1])
        return {"correlation": float(np.mean(correlations))}

    def example(self) -> torch.Tensor:
        return torch.tensor(_pair(self._held_out[0], 0))[None]


def _pair(clip: Clip, index: int, gap: int = 1) -> np.ndarray:
    return standardised_pair(clip.frames[[index, index + gap]].astype(np.float32))


def _augmented(clip: Clip, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Returns a random pair of frames and its target map.

    The pair is cut to a box of random place, size and shape. It may be mirrored, inverted or
    reversed in time, and each colour channel is scaled and offset at random.
    """
    # Frames further apart show more motion, without which learning never starts.
    gap, side = random.choice([1, 1, 2, 3, 5]), clip.frames.shape[1]
    index = random.integers(len(clip.frames) - gap)
    pair, increment = (
        _pair(clip, index, gap)[:, 0],
        clip.breathing[index + gap] - clip.breathing[index],
    )
    mask = np.ones((side, side), np.float32)
    if clip.masks is not None:
        torso = clip.masks.take([index, index + gap], axis=0, mode="clip").min(axis=0)
        mask = cv2.resize(torso.astype(np.float32), (side, side))
    width, height = np.minimum(_CROP_PX * random.uniform(0.5, 1.5, 2), side).astype(int)
    x, y = random.integers(side - width + 1), random.integers(side - height + 1)
    flip = random.choice([-1, 1])

    def cut(plane: np.ndarray, size: int) -> np.ndarray:
        return cv2.resize(plane[y : y + height, x : x + width][:, ::flip], (size, size))

    frames = np.array([cut(frame, _CROP_PX) for frame in pair])[:, None] * random.choice([-1, 1])
    frames = frames * random.uniform(0.7, 1.4, (3, 1, 1)) + random.normal(0, 0.2, (3, 1, 1))
    if random.random() < 0.5:
        frames, increment = frames[::-1], -increment
    return frames.astype(np.float32), cut(mask, _CROP_PX // 8) * np.float32(
        np.clip(increment, -1, 1)
    )
