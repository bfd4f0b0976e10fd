"""StressNet (Kumar et al. 2021): ResNet-50 on each frame's change of heat, then an LSTM."""

from pathlib import Path

import torch
from torch import nn

from respiration_ros.learning.cnn_lstm.rivals.resnet import FEATURES, ResNet50

_LSTM_WIDTH = 256
# Mozafari et al. train only the first three convolutions of a pre-trained ResNet.
_FINE_TUNED = ("conv1.weight", "layer1.0.conv1.weight", "layer1.0.conv2.weight")


class StressNet(nn.Module):
    def __init__(self, backbone: Path | None = None) -> None:
        """`backbone` is a file of ResNet-50 weights. Without it, the whole ResNet is trained."""
        super().__init__()
        self.resnet = ResNet50()
        self.lstm = nn.LSTM(FEATURES, _LSTM_WIDTH, num_layers=2, batch_first=True)
        self.output = nn.Linear(_LSTM_WIDTH, 1)
        if backbone:
            self.resnet.load(backbone)
            for name, parameter in self.resnet.named_parameters():
                parameter.requires_grad = name in _FINE_TUNED

    def forward(self, clips: torch.Tensor) -> torch.Tensor:
        change = clips[:, 0]
        increments = change - torch.cat([change[:, :1], change[:, :-1]], dim=1)
        emission = torch.sign(increments) * torch.log(1 + increments.abs())
        features = self.resnet(emission.flatten(0, 1)[:, None].repeat(1, 3, 1, 1)).float()
        with torch.autocast("cpu", enabled=False):
            return self.output(self.lstm(features.reshape(len(clips), -1, FEATURES))[0])[..., 0]
