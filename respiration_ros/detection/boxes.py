"""From a detector network's raw output to boxes."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.detection.suppression import group_by_iou

Scored = tuple[float, Box]

_SAME_BOX_IOU = 0.35
_MERGED_WITHIN = 0.25  # of the best box's longer side, at every edge


def best_boxes(rows: np.ndarray, least: float) -> list[Scored]:
    """Rows are a score and four corners. Overlapping ones are merged, which also steadies them."""
    rows = rows[rows[:, 0] >= least]
    if not len(rows):
        return []
    scores, corners = rows[:, 0], rows[:, 1:]
    sizes = corners[:, 2:] - corners[:, :2]
    best = [group[0] for group in group_by_iou(scores, corners, _SAME_BOX_IOU)]
    apart = np.abs(corners.T[:, None] - corners[best].T[..., None]).max(axis=0)
    weights = (apart <= _MERGED_WITHIN * sizes[best].max(axis=1, keepdims=True)) * scores**2
    merged = weights @ corners / weights.sum(axis=1, keepdims=True)
    boxes = (Box.from_corners(*one) for one in merged.tolist())
    return [(score, box) for score, box in zip(scores[best].tolist(), boxes, strict=True) if box]
