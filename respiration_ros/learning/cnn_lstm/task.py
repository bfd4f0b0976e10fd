"""Trains a network that maps 10 s of a face to its waveform, as Mozafari et al. 2024 do."""

import time
from collections.abc import Callable, Sequence

import numpy as np
import torch

from respiration_ros.imaging.network_input import standardised_clip
from respiration_ros.learning.clips.clip import RATE_HZ, Clip
from respiration_ros.learning.cnn_lstm import loss as losses

FRAMES = 10 * RATE_HZ
_BATCH = 4
_CLIPS_FOR_THE_CURVE = 48
_LARGEST_ROLL = 1 / 16  # of the side


class FaceTask:
    learning_rate = 2e-3

    def __init__(
        self,
        model: torch.nn.Module,
        notes: dict[str, str],
        trained: Sequence[Clip],
        held_out: Sequence[Clip],
    ) -> None:
        """`notes` go into the weights; their `loss` is paper or rmse. The clips are aligned."""
        self.model = model
        self.description = {"kind": "cnn_lstm", "aligned": "yes", **notes}
        self._trained, self.held_out = trained, held_out
        self._loss = losses.paper_loss if notes["loss"] == "paper" else losses.rmse_loss

    def loss(self, random: np.random.Generator) -> torch.Tensor:
        inputs, targets = [], []
        for index in random.integers(len(self._trained), size=_BATCH):
            clip = self._trained[index]
            start = random.integers(len(clip.frames) - FRAMES + 1)
            frames = torch.from_numpy(clip.frames[start : start + FRAMES]).float().numpy()
            most = round(_LARGEST_ROLL * frames.shape[1])
            frames = np.roll(
                frames[:, :, :: random.choice([-1, 1])], random.integers(-most, most + 1, 2), (1, 2)
            )
            inputs.append(standardised_clip(frames))
            targets.append(clip.breathing[start : start + FRAMES])
        return self._loss(
            self.model(torch.from_numpy(np.array(inputs))), torch.tensor(np.array(targets)), RATE_HZ
        )

    def validate(self) -> dict[str, float]:
        scores = _scores(self._predict, self.held_out[:_CLIPS_FOR_THE_CURVE])
        return {name: scores[name] for name in ("error_bpm", "max_cross_correlation")}

    def example(self) -> torch.Tensor:
        return clip_input(self.held_out[0])

    def table(self) -> dict[str, dict[str, float]]:
        """The paper's Table 1 on every held-out clip, for the network and for its baseline."""
        size = sum(one.numel() for one in self.model.parameters())
        with torch.no_grad():
            return {
                "network": _scores(self._predict, self.held_out) | {"parameters": size},
                "spatial averaging": _scores(_spatial_mean, self.held_out),
            }

    def _predict(self, clip: Clip) -> torch.Tensor:
        return self.model(clip_input(clip))


def clip_input(clip: Clip) -> torch.Tensor:
    return torch.tensor(standardised_clip(clip.frames[:FRAMES].astype(np.float32)))[None]


def _spatial_mean(clip: Clip) -> torch.Tensor:
    return torch.tensor(clip.frames[None, :FRAMES].mean(axis=(2, 3), dtype=np.float32))


def _scores(predict: Callable[[Clip], torch.Tensor], clips: Sequence[Clip]) -> dict[str, float]:
    started = time.process_time()
    predicted = torch.cat([predict(clip) for clip in clips])
    seconds = time.process_time() - started
    targets = torch.tensor(np.array([clip.breathing[:FRAMES] for clip in clips]))
    errors = (losses.peak_bpm(predicted, RATE_HZ) - losses.peak_bpm(targets, RATE_HZ)).abs()
    correlation = -losses.negative_max_cross_correlation(predicted, targets, RATE_HZ)
    return {
        "error_bpm": float(errors.mean()),
        "max_cross_correlation": float(correlation),
        "within_2": float((errors < 2).float().mean()),
        "ms_a_clip": 1000 * seconds / len(clips),
    }
