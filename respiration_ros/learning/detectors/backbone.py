"""The convolutional backbone of both detectors, in the manner of YOLOv4-tiny."""

import torch
from torch import nn


def conv(inputs: int, outputs: int, kernel: int = 3, stride: int = 1) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2, bias=False),
        nn.BatchNorm2d(outputs),
        nn.LeakyReLU(0.1),
    )


class _CrossStage(nn.Module):
    """A cross-stage partial block. It halves the height and the width.

    Only half of the channels pass through the second convolution.
    """

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        half = outputs // 2
        self.down, self.narrow = conv(inputs, outputs, stride=2), conv(outputs, half, 1)
        self.first, self.second = conv(half, half), conv(half, half)
        self.join = conv(outputs, outputs, 1)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        features = self.down(features)
        first = self.first(self.narrow(features))
        return features + self.join(torch.cat([first, self.second(first)], dim=1))


class Backbone(nn.Module):
    """Maps grey images (batch x 1 x height x width, from 0 to 1) to two maps of features.

    The first has 64 channels at a stride of 8 pixels, and the second has 96 at a stride of 16.
    """

    def __init__(self) -> None:
        super().__init__()
        self.fine = nn.Sequential(
            nn.Conv2d(1, 32, 6, 4, 1, bias=False),
            nn.BatchNorm2d(32),
            nn.LeakyReLU(0.1),
            conv(32, 32),
            _CrossStage(32, 64),
        )
        self.middle, self.coarse = _CrossStage(64, 96), _CrossStage(96, 128)
        self.lateral, self.merge = conv(128, 96, 1), conv(96, 96)

    def forward(self, images: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        fine = self.fine(4 * images - 2)
        middle = self.middle(fine)
        return fine, self.merge(middle + upsampled(self.lateral(self.coarse(middle))))


def upsampled(features: torch.Tensor) -> torch.Tensor:
    return nn.functional.interpolate(features, scale_factor=2.0)
