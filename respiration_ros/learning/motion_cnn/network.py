"""The two-frame network of Hwang et al. 2022, Table 2."""

import torch
from torch import nn

# Breathing changes the features by a few hundredths. This gain brings the difference near 1.
_DIFFERENCE_GAIN = 5.0


def _conv(inputs: int, outputs: int, stride: int = 1, norm: bool = False) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, 3, stride, 1, bias=not norm)
    if norm:
        return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU())
    return nn.Sequential(convolution, nn.ReLU())


class MotionCnn(nn.Module):
    """Maps pairs of frames (batch x 2 x 3 x height x width) to maps of inhalation.

    The result is batch x height / 8 x width / 8.
    """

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
        features, motion = pairs.flatten(0, 1), torch.zeros(())
        for feature_layer, motion_layer in zip(self.features, self.motion, strict=True):
            # The difference of two nearly equal features needs full precision.
            with torch.autocast("cpu", enabled=False):
                features = feature_layer(features)
            # The paper passes on only the differences. The direction of the motion then shows only
            # in third-order terms, and training often never starts. So half of the channels carry
            # the texture instead.
            before, after, half = features[::2], features[1::2], features.shape[1] // 2
            mixed = [_DIFFERENCE_GAIN * (after - before)[:, :half], (after + before)[:, half:] / 2]
            motion = motion_layer(torch.cat(mixed, dim=1) + motion)
        return self.head(motion)[:, 0]
