"""Boxes as tensors of left, top, right and bottom, in pixels."""

from dataclasses import dataclass

import torch


@dataclass(frozen=True)
class Targets:
    """The labelled boxes of a batch, with one row for each box."""

    images: torch.Tensor  # the index of the box's image in the batch
    classes: torch.Tensor  # the index of its class
    boxes: torch.Tensor  # boxes x 4


def cell_centres(features: torch.Tensor, stride: int) -> torch.Tensor:
    """Returns cells x 2: the x and y in the image of each cell of a feature map, row by row."""
    rows, columns = int(features.shape[2]), int(features.shape[3])
    return (torch.tensor([(x, y) for y in range(rows) for x in range(columns)]) + 0.5) * stride


def overlaps(first: torch.Tensor, second: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """Returns the IoU, and the generalised IoU, which also tells how far apart boxes are."""

    def area(low: torch.Tensor, high: torch.Tensor) -> torch.Tensor:
        sides = (high - low).clamp(min=0)
        return sides[..., 0] * sides[..., 1]

    lows, highs = (first[..., :2], second[..., :2]), (first[..., 2:], second[..., 2:])
    intersection = area(torch.maximum(*lows), torch.minimum(*highs))
    union = area(lows[0], highs[0]) + area(lows[1], highs[1]) - intersection + 1e-6
    hull = area(torch.minimum(*lows), torch.maximum(*highs)) + 1e-6
    return intersection / union, intersection / union - (hull - union) / hull
