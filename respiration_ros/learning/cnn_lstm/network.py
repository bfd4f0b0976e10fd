"""The 3D encoder, decoder and LSTM of Mozafari et al. 2024."""

import torch
from torch import nn

from respiration_ros.learning.clips.blocks import conv_block, time_doubling_block


class CnnLstm(nn.Module):
    """Maps clips (batch x 2 x time x height x width) to waveforms (batch x time).

    `lstm` gives the directions of the LSTM: "both", "forward" or "none".
    """

    def __init__(self, lstm: str = "both") -> None:
        super().__init__()
        self.stem = nn.Sequential(
            nn.Conv3d(2, 16, (1, 4, 4), (1, 4, 4), bias=False), nn.BatchNorm3d(16), nn.ReLU()
        )
        self.encoder = nn.Sequential(
            conv_block(16, 16, (1, 2, 2)), conv_block(16, 32, (2, 2, 2)), conv_block(32, 48)
        )
        self.decoder = nn.Sequential(time_doubling_block(48), conv_block(48, 48))
        self.lstm = (
            None
            if lstm == "none"
            else nn.LSTM(48, 48, batch_first=True, bidirectional=lstm == "both")
        )
        self.output = nn.Linear(96 if lstm == "both" else 48, 1)

    def forward(self, clips: torch.Tensor) -> torch.Tensor:
        sequence = (
            self.decoder(self.encoder(self.stem(clips))).float().mean(dim=(3, 4)).transpose(1, 2)
        )
        with torch.autocast("cpu", enabled=False):
            return self.output(self.lstm(sequence)[0] if self.lstm else sequence)[..., 0]
