"""The two-frame network of Hwang et al. 2022, Table 2, and its training."""

from collections.abc import Sequence

import cv2
import numpy as np
import torch
from torch import nn

from respiration_ros.imaging.network_input import standardised_pair
from respiration_ros.learning.clips.clip import Clip

_CROP = 48  # the network is fully convolutional, so it can learn from small crops
_BATCH = 24
# Breathing moves the features by a few hundredths; this brings the difference near 1.
_DIFFERENCE_GAIN = 5.0


def _conv(inputs: int, outputs: int, stride: int = 1, norm: bool = False) -> nn.Sequential:
    layers = [
        nn.Conv2d(inputs, outputs, 3, stride, 1, bias=not norm),
        *([nn.BatchNorm2d(outputs)] if norm else []),
    ]
    return nn.Sequential(*layers, nn.ReLU())


class MotionCnn(nn.Module):
    """batch x 2 x 3 x height x width, to a map of inhalation an eighth of that size."""

    def __init__(self) -> None:
        super().__init__()
        self.features = nn.ModuleList(
            [_conv(3, 32, 2, True), _conv(32, 64, 2, True), _conv(64, 128, 2, True)]
        )
        self.motion = nn.ModuleList(
            [
                nn.Sequential(_conv(32, 32), _conv(32, 64, 2)),
                nn.Sequential(_conv(64, 64), _conv(64, 128, 2)),
                nn.Sequential(_conv(128, 128), _conv(128, 128)),
            ]
        )
        self.head = nn.Sequential(_conv(128, 128), nn.Conv2d(128, 1, 3, 1, 1))
        for layer in self.motion.modules():
            if isinstance(layer, nn.Conv2d):
                nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")

    def forward(self, pairs: torch.Tensor) -> torch.Tensor:
        features, carried = pairs.flatten(0, 1), torch.zeros(())
        for extract, digest in zip(self.features, self.motion, strict=True):
            # The difference of two nearly equal features needs full precision.
            with torch.autocast("cpu", enabled=False):
                features = extract(features)
            # The paper passes on differences alone. Their direction then shows only in the third
            # order, and training often never starts; so half the channels carry the texture.
            before, after, half = features[::2], features[1::2], features.shape[1] // 2
            mixed = [_DIFFERENCE_GAIN * (after - before)[:, :half], (after + before)[:, half:] / 2]
            carried = digest(torch.cat(mixed, dim=1) + carried)
        return self.head(carried)[:, 0]


class MotionCnnTask:
    learning_rate = 1e-3

    def __init__(self, trained: Sequence[Clip], held_out: Sequence[Clip]) -> None:
        self.model: nn.Module = MotionCnn()
        self.description = {"kind": "motion_cnn"}
        self._trained, self._held_out = trained, held_out[:12]

    def loss(self, random: np.random.Generator) -> torch.Tensor:
        chosen = random.integers(len(self._trained), size=_BATCH)
        pairs, targets = zip(
            *(_augmented(self._trained[index], random) for index in chosen), strict=True
        )
        return nn.functional.l1_loss(
            self.model(torch.tensor(np.array(pairs))).float(), torch.tensor(np.array(targets))
        )

    def validate(self) -> dict[str, float]:
        likeness = []
        for clip in self._held_out:
            pairs = np.array([_pair(clip, time) for time in range(30)])
            steps = self.model(torch.tensor(pairs)).mean(dim=(1, 2)).numpy()
            likeness.append(
                np.corrcoef(steps + 1e-9 * np.arange(30), np.diff(clip.breathing)[:30])[0, 1]
            )
        return {"correlation": float(np.mean(likeness))}

    def example(self) -> torch.Tensor:
        return torch.tensor(_pair(self._held_out[0], 0))[None]


def _pair(clip: Clip, time: int, gap: int = 1) -> np.ndarray:
    return standardised_pair(clip.frames[[time, time + gap]].astype(np.float32))


def _augmented(clip: Clip, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """A box of random place, size and shape, with each channel scaled and shifted at random."""
    # Frames further apart show more motion, without which learning never starts.
    gap, side = random.choice([1, 1, 2, 3, 5]), clip.frames.shape[1]
    time = random.integers(len(clip.frames) - gap)
    pair, step = _pair(clip, time, gap)[:, 0], clip.breathing[time + gap] - clip.breathing[time]
    mask = np.ones((side, side), np.float32)
    if clip.masks is not None:
        shown = clip.masks.take([time, time + gap], axis=0, mode="clip").min(axis=0)
        mask = cv2.resize(shown.astype(np.float32), (side, side))
    width, height = np.minimum(_CROP * random.uniform(0.5, 1.5, 2), side).astype(int)
    x, y = random.integers(side - width + 1), random.integers(side - height + 1)
    flip = random.choice([-1, 1])

    def cut(plane: np.ndarray, size: int) -> np.ndarray:
        return cv2.resize(plane[y : y + height, x : x + width][:, ::flip], (size, size))

    frames = np.array([cut(frame, _CROP) for frame in pair])[:, None] * random.choice([-1, 1])
    frames = frames * random.uniform(0.7, 1.4, (3, 1, 1)) + random.normal(0, 0.2, (3, 1, 1))
    if random.random() < 0.5:
        frames, step = frames[::-1], -step
    return frames.astype(np.float32), cut(mask, _CROP // 8) * np.float32(np.clip(step, -1, 1))
