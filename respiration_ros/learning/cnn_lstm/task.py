"""Trains a network that maps 10 s of a face to its waveform, as Mozafari et al. 2024 do."""

import time
from collections.abc import Callable, Sequence

import numpy as np
import torch

from respiration_ros.imaging.network_input import standardised_clip
from respiration_ros.learning.clips.clip import RATE_HZ, Clip
from respiration_ros.learning.cnn_lstm import loss as losses
from respiration_ros.learning.training.task import Task

_INPUT_FRAMES = 10 * RATE_HZ
_BATCH_SIZE = 4
_VALIDATION_CLIPS = 48
_MAX_ROLL_SHARE = 1 / 16  # a training clip is shifted by up to this share of its side


class FaceTask(Task):
    """`cnn_lstm` or a rival, with the aligned clips that it is trained and validated on."""

    learning_rate = 2e-3

    def __init__(
        self,
        model: torch.nn.Module,
        metadata: dict[str, str],
        trained: Sequence[Clip],
        held_out: Sequence[Clip],
    ) -> None:
        """`metadata` is stored with the weights. Its `loss` is "paper" or "rmse"."""
        self.model = model
        self.description = {"kind": "cnn_lstm", "aligned": "yes", **metadata}
        self._trained, self.held_out = trained, held_out
        self._loss = losses.paper_loss if metadata["loss"] == "paper" else losses.rmse_loss

    def loss(self, random: np.random.Generator) -> torch.Tensor:
        inputs, targets = [], []
        for index in random.integers(len(self._trained), size=_BATCH_SIZE):
            clip = self._trained[index]
            start = random.integers(len(clip.frames) - _INPUT_FRAMES + 1)
            frames = torch.from_numpy(clip.frames[start : start + _INPUT_FRAMES]).float().numpy()
            max_roll = round(_MAX_ROLL_SHARE * frames.shape[1])
            frames = np.roll(
                frames[:, :, :: random.choice([-1, 1])],
                random.integers(-max_roll, max_roll + 1, 2),
                (1, 2),
            )
            inputs.append(standardised_clip(frames))
            targets.append(clip.breathing[start : start + _INPUT_FRAMES])
        return self._loss(
            self.model(torch.from_numpy(np.array(inputs))), torch.tensor(np.array(targets)), RATE_HZ
        )

    def validate(self) -> dict[str, float]:
        scores = _scores(self._predict, self.held_out[:_VALIDATION_CLIPS])
        return {name: scores[name] for name in ("error_bpm", "max_cross_correlation")}

    def example(self) -> torch.Tensor:
        return clip_input(self.held_out[0])

    def table(self) -> dict[str, dict[str, float]]:
        """Scores the network and the paper's baseline on all held-out clips, as in its Table 1."""
        size = sum(parameter.numel() for parameter in self.model.parameters())
        with torch.no_grad():
            return {
                "network": _scores(self._predict, self.held_out) | {"parameters": size},
                "spatial averaging": _scores(_spatial_mean, self.held_out),
            }

    def _predict(self, clip: Clip) -> torch.Tensor:
        return self.model(clip_input(clip))


def clip_input(clip: Clip) -> torch.Tensor:
    """Returns the first 10 s of a clip as a batch of one: 1 x 2 x time x height x width."""
    return torch.tensor(standardised_clip(clip.frames[:_INPUT_FRAMES].astype(np.float32)))[None]


def _spatial_mean(clip: Clip) -> torch.Tensor:
    return torch.tensor(clip.frames[None, :_INPUT_FRAMES].mean(axis=(2, 3), dtype=np.float32))


def _scores(predict: Callable[[Clip], torch.Tensor], clips: Sequence[Clip]) -> dict[str, float]:
    started = time.process_time()
    predicted = torch.cat([predict(clip) for clip in clips])
    seconds = time.process_time() - started
    targets = torch.tensor(np.array([clip.breathing[:_INPUT_FRAMES] for clip in clips]))
    errors = (losses.peak_bpm(predicted, RATE_HZ) - losses.peak_bpm(targets, RATE_HZ)).abs()
    correlation = -losses.negative_max_cross_correlation(predicted, targets, RATE_HZ)
    return {
        "error_bpm": float(errors.mean()),
        "max_cross_correlation": float(correlation),
        "within_2": float((errors < 2).float().mean()),
        "ms_a_clip": 1000 * seconds / len(clips),
    }
