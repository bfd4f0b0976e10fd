"""Non-maximum suppression: the one way in which several detections of a thing become one."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

Candidate = TypeVar("Candidate")

_MAX_BOXES = 200  # This bounds the time that a picture full of false boxes takes


def group_duplicates(
    ranked: Iterable[Candidate], is_duplicate: Callable[[Candidate, Candidate], bool]
) -> list[list[Candidate]]:
    """Groups candidates that come best first. Each group is a kept one and then its duplicates.

    OpenCV's NMSBoxes does not return the suppressed boxes, and can compare only by IoU.
    """
    groups: list[list[Candidate]] = []
    for candidate in ranked:
        if group := next((known for known in groups if is_duplicate(candidate, known[0])), None):
            group.append(candidate)
        else:
            groups.append([candidate])
    return groups


def without_duplicates(
    ranked: Iterable[Candidate], is_duplicate: Callable[[Candidate, Candidate], bool]
) -> list[Candidate]:
    """Returns the candidates, which come best first, that duplicate no better one that is kept."""
    return [group[0] for group in group_duplicates(ranked, is_duplicate)]


def group_by_iou(scores: np.ndarray, corners: np.ndarray, max_iou: float) -> list[list[int]]:
    """Returns groups of indices, each with its best box first.

    `scores` has n entries, and `corners` is n x 4: left, top, right and bottom. A box joins a group
    if its IoU with that group's best box is above `max_iou`.
    """
    order = np.argsort(-scores, kind="stable")[:_MAX_BOXES]
    lows, highs = corners[order, :2], corners[order, 2:]
    areas = (highs - lows).prod(axis=1)
    sides = np.minimum(highs[:, None], highs) - np.maximum(lows[:, None], lows)
    shared = sides.clip(0).prod(axis=2)
    overlaps = shared > max_iou * (areas[:, None] + areas - shared)
    groups = group_duplicates(range(len(order)), lambda one, other: overlaps[one, other])
    return [order[group].tolist() for group in groups]
