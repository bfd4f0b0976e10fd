"""The 3D encoder, decoder and LSTM of Mozafari et al. 2024, and their training."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn

from respiration_ros.imaging.crops import standardised_clip
from respiration_ros.learning import losses
from respiration_ros.learning.clips import RATE_HZ, Clip

FRAMES = 10 * RATE_HZ
_BATCH = 8


def _block(inputs: int, outputs: int, pool: tuple[int, int, int] | None = None) -> nn.Sequential:
    layers = [
        nn.Conv3d(inputs, outputs, 3, padding=1, bias=False),
        nn.BatchNorm3d(outputs),
        nn.ReLU(),
    ]
    return nn.Sequential(*layers, *([nn.AvgPool3d(pool)] if pool else []))


def _expand(channels: int) -> nn.Sequential:
    stretch = nn.ConvTranspose3d(channels, channels, (4, 1, 1), (2, 1, 1), (1, 0, 0), bias=False)
    return nn.Sequential(stretch, nn.BatchNorm3d(channels), nn.ELU())


class CnnLstm(nn.Module):
    """batch x 2 x time x height x width, to batch x time. `lstm` is both, forward or none."""

    def __init__(self, lstm: str = "both") -> None:
        super().__init__()
        self.stem = nn.Sequential(
            nn.Conv3d(2, 16, (1, 4, 4), (1, 4, 4), bias=False), nn.BatchNorm3d(16), nn.ReLU()
        )
        self.encoder = nn.Sequential(
            _block(16, 16, (1, 2, 2)), _block(16, 32, (2, 2, 2)), _block(32, 48)
        )
        self.decoder = nn.Sequential(_expand(48), _block(48, 48))
        self.lstm = (
            None
            if lstm == "none"
            else nn.LSTM(48, 48, batch_first=True, bidirectional=lstm == "both")
        )
        self.output = nn.Linear(96 if lstm == "both" else 48, 1)

    def forward(self, clips: torch.Tensor) -> torch.Tensor:
        steps = (
            self.decoder(self.encoder(self.stem(clips))).float().mean(dim=(3, 4)).transpose(1, 2)
        )
        with torch.autocast("cpu", enabled=False):
            return self.output(self.lstm(steps)[0] if self.lstm else steps)[..., 0]


class CnnLstmTask:
    learning_rate = 2e-3

    def __init__(
        self,
        trained: Sequence[Clip],
        held_out: Sequence[Clip],
        lstm: str = "both",
        loss: str = "paper",
    ) -> None:
        self.model: nn.Module = CnnLstm(lstm)
        self.description = {"kind": "cnn_lstm", "lstm": lstm, "loss": loss}
        self._trained, self.held_out = trained, held_out[:48]
        self._loss = losses.paper_loss if loss == "paper" else losses.rmse_loss

    def loss(self, random: np.random.Generator) -> torch.Tensor:
        inputs, targets = [], []
        for index in random.integers(len(self._trained), size=_BATCH):
            clip = self._trained[index]
            start = random.integers(len(clip.frames) - FRAMES + 1)
            frames = torch.from_numpy(clip.frames[start : start + FRAMES]).float().numpy()
            frames = np.roll(
                frames[:, :, :: random.choice([-1, 1])], random.integers(-4, 5, 2), (1, 2)
            )
            inputs.append(standardised_clip(frames))
            targets.append(clip.breathing[start : start + FRAMES])
        return self._loss(
            self.model(torch.from_numpy(np.array(inputs))), torch.tensor(np.array(targets)), RATE_HZ
        )

    def validate(self) -> dict[str, float]:
        predicted = torch.cat([self.model(clip_input(clip)) for clip in self.held_out])
        targets = torch.tensor(np.array([clip.breathing[:FRAMES] for clip in self.held_out]))
        error = losses.soft_peak_bpm(predicted, RATE_HZ) - losses.soft_peak_bpm(targets, RATE_HZ)
        correlation = -losses.negative_max_cross_correlation(predicted, targets, RATE_HZ)
        return {"error_bpm": float(error.abs().mean()), "max_cross_correlation": float(correlation)}

    def example(self) -> torch.Tensor:
        return clip_input(self.held_out[0])


def clip_input(clip: Clip) -> torch.Tensor:
    return torch.tensor(standardised_clip(clip.frames[:FRAMES].astype(np.float32)))[None]
