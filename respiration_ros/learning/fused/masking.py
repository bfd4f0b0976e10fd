"""The mask estimator of `fused`, which decides how far each sample of each channel counts."""

import torch
from torch import Tensor, nn

from respiration_ros.learning.fused.layers import Convolution, softsign
from respiration_ros.waveform.inputs import CHANNEL_FEATURES, SCENE_FEATURES, VARIANTS

PATCH = 8  # the number of samples that are embedded together
PATCH_WIDTH = 24


class MaskEstimator(nn.Module):
    """Learns a correction to the log-odds of the weight that the measurement gave each sample."""

    def __init__(self) -> None:
        super().__init__()
        self.patch = nn.Linear(3 * PATCH, PATCH_WIDTH)
        self.channel = nn.Linear(CHANNEL_FEATURES, PATCH_WIDTH)
        self.scene = Convolution(SCENE_FEATURES, PATCH_WIDTH, 3 * PATCH, PATCH, PATCH)
        self.correction = nn.Linear(PATCH_WIDTH, PATCH)
        nn.init.zeros_(self.correction.weight)
        nn.init.zeros_(self.correction.bias)

    def forward(self, channels: Tensor, features: Tensor, scene: Tensor) -> tuple[Tensor, Tensor]:
        """Returns the mask and the embeddings of the patches.

        The mask is batch x channels x samples, from 0 to 1. The embeddings are batch x channels x
        patches x PATCH_WIDTH.
        """
        increments, weight, error = (
            channels[:, :, index].unflatten(-1, (-1, PATCH)) for index in (0, VARIANTS, -1)
        )
        patches = self.patch(torch.cat([softsign(increments), weight, error], -1))
        context = self.channel(features)[:, :, None] + self.scene(scene).transpose(1, 2)[:, None]
        patches = torch.relu(patches + context)
        log_odds = torch.log((weight + 1e-9) / (1.02 - weight))
        return torch.sigmoid(self.correction(patches) + log_odds).flatten(2), patches
