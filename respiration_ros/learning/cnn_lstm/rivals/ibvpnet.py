"""iBVPNet (Joshi and Cho 2024): a spatial encoder, a temporal encoder and a decoder."""

import torch
from torch import nn

from respiration_ros.learning.clips.blocks import conv_block, time_doubling_block

_SPATIAL_KERNEL = (1, 3, 3)


class IBvpNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.over_space = nn.Sequential(
            conv_block(2, 8, kernel=_SPATIAL_KERNEL),
            conv_block(8, 16),
            nn.MaxPool3d((1, 2, 2)),
            conv_block(16, 24, kernel=_SPATIAL_KERNEL),
            conv_block(24, 40),
            nn.MaxPool3d((1, 2, 2)),
            conv_block(40, 64, kernel=_SPATIAL_KERNEL),
            conv_block(64, 64),
        )
        self.over_time = nn.Sequential(
            *_temporal_blocks(11),
            nn.MaxPool3d(2),
            *_temporal_blocks(11),
            nn.MaxPool3d(2),
            *_temporal_blocks(7),
        )
        self.decoder = nn.Sequential(
            time_doubling_block(64), conv_block(64, 40), time_doubling_block(40), conv_block(40, 24)
        )
        self.output = nn.Conv1d(24, 1, 1)

    def forward(self, clips: torch.Tensor) -> torch.Tensor:
        # The paper takes the maximum over the picture. With that, the network does not start to
        # learn on our data, so the mean is taken.
        sequence = self.decoder(self.over_time(self.over_space(clips))).mean(dim=(3, 4))
        # Halving twice rounds the number of frames down.
        waves = nn.functional.interpolate(
            self.output(sequence).float(), clips.shape[2], mode="linear"
        )
        return waves[:, 0]


def _temporal_blocks(frames: int) -> list[nn.Module]:
    return [conv_block(64, 64, kernel=(frames, side, side)) for side in (1, 3)]
