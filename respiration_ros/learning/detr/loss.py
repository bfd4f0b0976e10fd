"""The set loss of `detr`."""

import torch
from scipy.optimize import linear_sum_assignment
from torch.nn import functional

from respiration_ros.learning.detectors.boxes import Targets, overlaps


def matched_loss(logits: torch.Tensor, boxes: torch.Tensor, targets: Targets) -> torch.Tensor:
    """Returns the loss per labelled face, given one stage of `Detr.stages`.

    Hungarian matching gives each face one prediction. All other predictions should score zero.
    """
    predicted = boxes[targets.images]
    iou, generalised_iou = overlaps(predicted, targets.boxes[:, None])
    box_error = (
        2 * (1 - generalised_iou) + (predicted - targets.boxes[:, None]).abs().sum(dim=-1) / 32
    )
    cost = (box_error - logits[targets.images].sigmoid()).detach()
    faces, queries = _matches(cost, targets.images)
    target_scores = torch.zeros_like(logits).index_put(
        (targets.images[faces], queries), 0.6 + 0.4 * iou[faces, queries].detach()
    )
    entropy = functional.binary_cross_entropy_with_logits(logits, target_scores, reduction="none")
    score_loss = (entropy * (target_scores - logits.sigmoid()) ** 2).sum()
    return (2 * score_loss + box_error[faces, queries].sum()) / max(len(targets.images), 4)


def _matches(cost: torch.Tensor, images: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """Pairs the rows (faces) and the columns (queries) of `cost`, within each image."""
    query_of_face = torch.zeros_like(images)
    is_matched = torch.zeros(len(images), dtype=torch.bool)
    for image in images.unique():
        rows = torch.nonzero(images == image)[:, 0]
        faces, queries = linear_sum_assignment(cost[rows].numpy())
        query_of_face[rows[faces]], is_matched[rows[faces]] = torch.from_numpy(queries), True
    return torch.nonzero(is_matched)[:, 0], query_of_face[is_matched]
