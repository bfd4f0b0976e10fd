"""Turns a detector network's raw output into boxes, by suppression and box voting."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.detection.suppression import group_by_iou

Scored = tuple[float, Box]

_SAME_BOX_IOU = 0.35
# A box votes for a kept one if each of its edges is within this share of that one's longer side.
_VOTING_TOLERANCE = 0.25


def best_boxes(rows: np.ndarray, min_score: float) -> list[Scored]:
    """Returns the score and the box of each object that reaches `min_score`, with the best first.

    `rows` is n x 5: a score, and then left, top, right and bottom in pixels. Each box that survives
    suppression is replaced by the weighted mean of the boxes close to it, which steadies it.
    """
    rows = rows[rows[:, 0] >= min_score]
    if not len(rows):
        return []
    scores, corners = rows[:, 0], rows[:, 1:]
    sizes = corners[:, 2:] - corners[:, :2]
    best = [group[0] for group in group_by_iou(scores, corners, _SAME_BOX_IOU)]
    edge_distances = np.abs(corners.T[:, None] - corners[best].T[..., None]).max(axis=0)
    weights = (
        edge_distances <= _VOTING_TOLERANCE * sizes[best].max(axis=1, keepdims=True)
    ) * scores**2
    merged = weights @ corners / weights.sum(axis=1, keepdims=True)
    boxes = (Box.from_corners(*edges) for edges in merged.tolist())
    return [(score, box) for score, box in zip(scores[best].tolist(), boxes, strict=True) if box]
