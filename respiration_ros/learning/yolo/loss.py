"""The loss of `yolo`: a quality focal loss on the scores, and generalised IoU on the boxes."""

import torch
from torch.nn import functional

from respiration_ros.learning.detectors.boxes import Targets, overlaps

_MIN_NEARNESS = 0.3  # a cell that is less near to a box does not predict it


def yolo_loss(
    logits: torch.Tensor, boxes: torch.Tensor, centres: torch.Tensor, targets: Targets
) -> torch.Tensor:
    """Returns the loss per labelled box. The first three arguments come from `Yolo.predict`."""
    # Each box is learnt by the cells around its centre, and most by the nearest of them.
    nearness = _nearness(centres, targets.boxes)
    target, cell = torch.nonzero(nearness > _MIN_NEARNESS, as_tuple=True)
    positives = targets.images[target], cell, targets.classes[target]
    weight = nearness[target, cell]
    iou, generalised_iou = overlaps(boxes[positives], targets.boxes[target])
    share = weight / (nearness * (nearness > _MIN_NEARNESS)).sum(dim=1)[target]
    target_scores = torch.zeros_like(logits).index_put(
        positives, weight * (0.5 + 0.5 * iou.detach())
    )
    # A large box has many cells. They are weighted so that each box counts once, whatever its size.
    balance = torch.ones_like(logits).index_put(positives, (4 * share / weight).clamp(max=2))
    entropy = functional.binary_cross_entropy_with_logits(logits, target_scores, reduction="none")
    score_loss = (balance * entropy * (target_scores - logits.sigmoid()) ** 2).sum()
    box_loss = (share * (1 - generalised_iou)).sum()
    return (score_loss + 3 * box_loss) / max(len(targets.boxes), 8)


def _nearness(centres: torch.Tensor, boxes: torch.Tensor) -> torch.Tensor:
    """Returns boxes x cells: a Gaussian around each box's centre that is 1 at the nearest cell."""
    middles, sizes = (boxes[:, :2] + boxes[:, 2:]) / 2, boxes[:, 2:] - boxes[:, :2]
    sigmas = (0.16 * sizes[:, None]).clamp(min=4.5)
    squared_distance = (((centres[None] - middles[:, None]) / sigmas) ** 2).sum(dim=-1)
    return torch.exp((squared_distance.amin(dim=1, keepdim=True) - squared_distance) / 2)
