"""PhysNet (Yu et al. 2019), which pools only once in time, as in Mozafari et al.'s version."""

import torch
from torch import nn

from respiration_ros.learning.clips.blocks import conv_block, time_doubling_block

_FEATURES = 64


class PhysNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            conv_block(2, 32, pool=(1, 2, 2), kernel=(1, 5, 5)),
            conv_block(32, _FEATURES),
            conv_block(_FEATURES, _FEATURES, pool=(2, 2, 2)),
            *(
                conv_block(_FEATURES, _FEATURES, pool)
                for pool in (None, (1, 2, 2), None, (1, 2, 2), None, None)
            ),
            time_doubling_block(_FEATURES),
        )
        self.output = nn.Linear(_FEATURES, 1)

    def forward(self, clips: torch.Tensor) -> torch.Tensor:
        sequence = self.layers(clips).mean(dim=(3, 4)).transpose(1, 2)
        return self.output(sequence)[..., 0].float()
