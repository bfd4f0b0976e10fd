"""The loss of `motion_cnn`."""

import torch
from torch.nn import functional


def inhalation_loss(predicted: torch.Tensor, target: torch.Tensor) -> torch.Tensor:
    """Returns the mean absolute error between maps of inhalation (batch x height x width).

    The target is the increment of the true waveform where the torso shows, and zero elsewhere.
    """
    return functional.l1_loss(predicted.float(), target)
