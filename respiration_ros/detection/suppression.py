"""Non-maximum suppression: the one way in which several detections of a thing become one."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

Candidate = TypeVar("Candidate")

_MOST_BOXES = 200  # bounds the time that a picture full of false boxes takes


def group_duplicates(
    ranked: Iterable[Candidate], is_duplicate: Callable[[Candidate, Candidate], bool]
) -> list[list[Candidate]]:
    """Takes candidates with the best first. Each group is a kept one, and then its duplicates.

    OpenCV's NMSBoxes does not return the suppressed boxes, and can compare only by IoU.
    """
    groups: list[list[Candidate]] = []
    for candidate in ranked:
        if group := next((one for one in groups if is_duplicate(candidate, one[0])), None):
            group.append(candidate)
        else:
            groups.append([candidate])
    return groups


def without_duplicates(
    ranked: Iterable[Candidate], is_duplicate: Callable[[Candidate, Candidate], bool]
) -> list[Candidate]:
    """The best of each group."""
    return [group[0] for group in group_duplicates(ranked, is_duplicate)]


def group_by_iou(scores: np.ndarray, corners: np.ndarray, max_iou: float) -> list[list[int]]:
    """Groups of indices into `scores` (n) and `corners` (n x 4: left, top, right and bottom)."""
    order = np.argsort(-scores, kind="stable")[:_MOST_BOXES]
    lows, highs = corners[order, :2], corners[order, 2:]
    areas = (highs - lows).prod(axis=1)
    sides = np.minimum(highs[:, None], highs) - np.maximum(lows[:, None], lows)
    shared = sides.clip(0).prod(axis=2)
    overlaps = shared > max_iou * (areas[:, None] + areas - shared)
    groups = group_duplicates(range(len(order)), lambda one, other: overlaps[one, other])
    return [order[group].tolist() for group in groups]
