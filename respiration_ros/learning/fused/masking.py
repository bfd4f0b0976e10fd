"""The mask estimator of `fused`: how far each step of each channel is to be used."""

import torch
from torch import Tensor, nn

from respiration_ros.learning.fused.layers import Convolution, softsign
from respiration_ros.waveform.inputs import CHANNEL_FEATURES, SCENE_FEATURES, VARIANTS

PATCH = 8  # steps that are embedded as one
PATCH_WIDTH = 24


class MaskEstimator(nn.Module):
    """It corrects the log-odds of the weight that the measurement has given to each step."""

    def __init__(self) -> None:
        super().__init__()
        self.patch = nn.Linear(3 * PATCH, PATCH_WIDTH)
        self.channel = nn.Linear(CHANNEL_FEATURES, PATCH_WIDTH)
        self.scene = Convolution(SCENE_FEATURES, PATCH_WIDTH, 3 * PATCH, PATCH, PATCH)
        self.correction = nn.Linear(PATCH_WIDTH, PATCH)
        nn.init.zeros_(self.correction.weight)
        nn.init.zeros_(self.correction.bias)

    def forward(self, rows: Tensor, features: Tensor, scene: Tensor) -> tuple[Tensor, Tensor]:
        """The mask (batch x channels x steps), and the patches' embeddings."""
        steps, weight, error = (
            rows[:, :, at].unflatten(-1, (-1, PATCH)) for at in (0, VARIANTS, -1)
        )
        patches = self.patch(torch.cat([softsign(steps), weight, error], -1))
        context = self.channel(features)[:, :, None] + self.scene(scene).transpose(1, 2)[:, None]
        patches = torch.relu(patches + context)
        log_odds = torch.log((weight + 1e-9) / (1.02 - weight))
        return torch.sigmoid(self.correction(patches) + log_odds).flatten(2), patches
