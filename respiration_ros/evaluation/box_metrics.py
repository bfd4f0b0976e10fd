"""Scores detected boxes of one class against the true boxes.

`found` has a list of (score, box) for each image, and `truth` has a list of boxes for each image.
"""

from collections.abc import Sequence

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.detection.boxes import Scored
from respiration_ros.evaluation.metrics import mean

Found = Sequence[Sequence[Scored]]
Truth = Sequence[Sequence[Box]]

_MIN_IOU = 0.5  # for a found box to match a true one


def matches(found: Found, truth: Truth) -> list[tuple[float, float]]:
    """Matches boxes greedily, and returns each found box's (score, IoU), highest score first.

    The IoU is with the nearest true box that is still unmatched, or 0 if there is none.
    """
    pairs = []
    for boxes, true_boxes in zip(found, truth, strict=True):
        unmatched = list(true_boxes)
        for score, box in sorted(boxes, key=lambda scored: -scored[0]):
            nearest = max(unmatched, key=box.iou, default=Box())
            pairs.append((score, box.iou(nearest)))
            if box.iou(nearest) >= _MIN_IOU:
                unmatched.remove(nearest)
    return sorted(pairs, key=lambda pair: -pair[0])


def average_precision(found: Found, truth: Truth) -> float:
    """Returns the all-points average precision at an IoU of 0.5, or NaN without true boxes."""
    is_match = np.array([iou >= _MIN_IOU for _, iou in matches(found, truth)], bool)
    raw_precision = np.cumsum(is_match) / np.arange(1, len(is_match) + 1)
    precision = np.maximum.accumulate(raw_precision[::-1])[::-1]
    count = sum(map(len, truth))
    return float(precision[is_match].sum() / count) if count else np.nan


def box_figures(found: Found, truth: Truth) -> dict[str, float]:
    """Returns the figures of the detectors' table.

    A true box is `located` if a found box has its centre in it, and is within a factor of two of
    its size. `strays` is the number of found boxes per image that are near no true box.
    """
    overlaps = [iou for _, iou in matches(found, truth)]
    located = [
        any(true.contains(box.centre) and 0.5 <= box.size / true.size <= 2 for _, box in boxes)
        for boxes, true_boxes in zip(found, truth, strict=True)
        for true in true_boxes
    ]
    strays = sum(
        not any(true.scaled(1.5).contains(box.centre) for true in true_boxes)
        for boxes, true_boxes in zip(found, truth, strict=True)
        for _, box in boxes
    )
    return {
        "count": len(located),
        "located": mean(located),
        "strays": strays / len(truth),
        "iou": mean([iou for iou in overlaps if iou > 0.1]),
        "ap50": average_precision(found, truth),
        "f1": 2 * sum(iou >= _MIN_IOU for iou in overlaps) / max(len(overlaps) + len(located), 1),
    }
