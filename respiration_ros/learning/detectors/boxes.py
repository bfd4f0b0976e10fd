"""Boxes as tensors of left, top, right and bottom."""

from dataclasses import dataclass

import torch


@dataclass(frozen=True)
class Targets:
    """A row for each labelled box of a batch."""

    images: torch.Tensor
    classes: torch.Tensor
    boxes: torch.Tensor


def cell_centres(features: torch.Tensor, stride: int) -> torch.Tensor:
    rows, columns = int(features.shape[2]), int(features.shape[3])
    return (torch.tensor([(x, y) for y in range(rows) for x in range(columns)]) + 0.5) * stride


def overlaps(one: torch.Tensor, other: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """IoU, and generalised IoU, which also tells how far apart disjoint boxes are."""

    def area(low: torch.Tensor, high: torch.Tensor) -> torch.Tensor:
        sides = (high - low).clamp(min=0)
        return sides[..., 0] * sides[..., 1]

    lows, highs = (one[..., :2], other[..., :2]), (one[..., 2:], other[..., 2:])
    shared = area(torch.maximum(*lows), torch.minimum(*highs))
    union = area(lows[0], highs[0]) + area(lows[1], highs[1]) - shared + 1e-6
    hull = area(torch.minimum(*lows), torch.maximum(*highs)) + 1e-6
    return shared / union, shared / union - (hull - union) / hull
