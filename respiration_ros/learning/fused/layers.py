"""Small layers for `fused`. Their weights are matrices, as the optimiser Muon needs."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from respiration_ros.motion.traces import WINDOW_SAMPLES

WIDTH = 64


def mlp(inputs: int, outputs: int) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, WIDTH), nn.SiLU(), nn.Linear(WIDTH, outputs))


def softsign(values: Tensor) -> Tensor:
    """Compresses large values. The result is linear near 0, and lies between -4 and 4."""
    return values / (1 + 0.25 * values.abs())


def gaussian_smoothing(sigma: float) -> Tensor:
    """Returns the matrix (samples x samples) that smooths a window, as in `values @ matrix`."""
    samples = np.arange(WINDOW_SAMPLES)
    weights = np.exp(-0.5 * ((samples[:, None] - samples) / sigma) ** 2)
    return torch.tensor(weights / weights.sum(axis=0), dtype=torch.float32)


class Convolution(nn.Module):
    """A 1D convolution over batch x features x samples, whose kernel is stored as a matrix."""

    def __init__(
        self,
        inputs: int,
        outputs: int,
        size: int,
        stride: int = 1,
        padding: int = 0,
        dilation: int = 1,
    ) -> None:
        super().__init__()
        self.linear, self._shape = nn.Linear(inputs * size, outputs), (outputs, inputs, size)
        self._conv_options = (stride, padding, dilation)

    def forward(self, values: Tensor) -> Tensor:
        kernel = self.linear.weight.view(self._shape)
        return functional.conv1d(values, kernel, self.linear.bias, *self._conv_options)


class ResidualBlock(nn.Module):
    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.dilated = Convolution(width, width, 3, 1, dilation, dilation)
        self.pointwise = Convolution(width, width, 1)

    def forward(self, values: Tensor) -> Tensor:
        return values + self.pointwise(functional.silu(self.dilated(values)))


class TransformAverageConcatenate(nn.Module):
    """Shares information between channels, whatever their order, through their mean and maximum.

    It takes an embedding (batch x channels x WIDTH) and `extra` further features of each channel,
    and returns a new embedding.
    """

    def __init__(self, extra: int) -> None:
        super().__init__()
        self.transform, self.average = mlp(WIDTH + extra, WIDTH), mlp(2 * WIDTH, WIDTH)
        self.merge, self.norm = mlp(WIDTH, WIDTH), nn.LayerNorm(WIDTH)

    def forward(self, embedding: Tensor, extra: Tensor) -> Tensor:
        embedding = embedding + self.transform(torch.cat([embedding, extra], -1))
        pooled = self.average(torch.cat([embedding.mean(1), embedding.amax(1)], -1))
        return self.norm(embedding + self.merge(embedding + pooled[:, None]))
