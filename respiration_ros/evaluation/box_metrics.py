"""Scores boxes of one class. Each argument has a list for each image."""

from collections.abc import Sequence

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.detection.boxes import Scored
from respiration_ros.evaluation.metrics import mean

Found = Sequence[Sequence[Scored]]
Truth = Sequence[Sequence[Box]]


def matches(found: Found, truth: Truth) -> list[tuple[float, float]]:
    """Each found box's score and its IoU with the true box it takes, surest first; 0 for none."""
    pairs = []
    for boxes, wanted in zip(found, truth, strict=True):
        free = list(wanted)
        for score, box in sorted(boxes, key=lambda one: -one[0]):
            nearest = max(free, key=box.iou, default=Box())
            pairs.append((score, box.iou(nearest)))
            if box.iou(nearest) >= 0.5:
                free.remove(nearest)
    return sorted(pairs, key=lambda pair: -pair[0])


def average_precision(found: Found, truth: Truth) -> float:
    """At an IoU of 0.5, over all points of the curve."""
    hits = np.array([iou >= 0.5 for _, iou in matches(found, truth)], bool)
    precision = np.maximum.accumulate((np.cumsum(hits) / np.arange(1, len(hits) + 1))[::-1])[::-1]
    count = sum(map(len, truth))
    return float(precision[hits].sum() / count) if count else np.nan


def box_figures(found: Found, truth: Truth) -> dict[str, float]:
    overlaps = [iou for _, iou in matches(found, truth)]
    located = [
        any(true.contains(box.centre) and 0.5 <= box.size / true.size <= 2 for _, box in boxes)
        for boxes, wanted in zip(found, truth, strict=True)
        for true in wanted
    ]
    strays = sum(
        not any(true.scaled(1.5).contains(box.centre) for true in wanted)
        for boxes, wanted in zip(found, truth, strict=True)
        for _, box in boxes
    )
    return {
        "count": len(located),
        "located": mean(located),
        "strays": strays / len(truth),
        "iou": mean([iou for iou in overlaps if iou > 0.1]),
        "ap50": average_precision(found, truth),
        "f1": 2 * sum(iou >= 0.5 for iou in overlaps) / max(len(overlaps) + len(located), 1),
    }
