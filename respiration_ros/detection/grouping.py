"""Groups a detector network's boxes into people."""

from collections.abc import Collection

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Role
from respiration_ros.detection.anatomy import clipped_detection, upright_box
from respiration_ros.detection.boxes import Scored
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.suppression import without_duplicates

_ROLES = {"person": Role.MONITORED, "patient": Role.MONITORED, "clinician": Role.ATTENDANT}
# In sizes of the head: from its edge to its chest's, and the chest's longer side.
_GAP_HEADS, _CHEST_HEADS = (-0.6, 0.5), (0.7, 4.5)
_BELOW_HEAD_BONUS = 1.3  # most people are upright


def grouped(
    found: dict[str, list[Scored]], classes: Collection[str], least: float, shape: tuple[int, ...]
) -> list[Detection]:
    """One for each head that scores at least `least`. `found` has an entry for any class."""
    heads = [entry for entry in found["head"] if entry[0] >= least]
    bodies = [(score, box, role) for name, role in _ROLES.items() for score, box in found[name]]
    if "head" not in classes:
        heads = [
            (score, Box(box.x + box.width // 3, box.y, box.width // 3, box.width // 2))
            for score, box, _ in bodies
            if score >= least
        ]
    heads = without_duplicates(sorted(heads, key=lambda entry: -entry[0]), _is_same_head)
    people = [_person(score, head, found, bodies, shape) for score, head in heads]
    return [person for person in people if person.face]


def _is_same_head(one: Scored, other: Scored) -> bool:
    return one[1].intersection(other[1]).area >= 0.5 * min(one[1].area, other[1].area)


def _person(
    score: float,
    head: Box,
    found: dict[str, list[Scored]],
    bodies: list[tuple[float, Box, Role]],
    shape: tuple[int, ...],
) -> Detection:
    def chest_score(entry: Scored) -> float:
        """A chest is about twice the size of its head, and begins where the head ends."""
        chest = entry[1]
        offset = np.abs(chest.centre - head.centre)
        across, along = sorted(offset / (chest.width, chest.height))
        gap = (
            offset - np.add((chest.width, chest.height), (head.width, head.height)) / 2
        ).max() / head.size
        plausible = (
            _GAP_HEADS[0] < gap < _GAP_HEADS[1]
            and along > 0.4
            and across < 0.4
            and _CHEST_HEADS[0] < max(chest.width, chest.height) / head.size < _CHEST_HEADS[1]
        )
        return (
            entry[0]
            * (1 - across)
            * (_BELOW_HEAD_BONUS if chest.centre[1] > head.centre[1] + offset[0] else 1)
            if plausible
            else 0.0
        )

    best = max(found["chest"], key=chest_score, default=None)
    if best and chest_score(best):
        chest = best[1]
    else:
        chest = upright_box(
            head.centre + np.array([0, 1.9 * head.size]),
            np.array([0, 1]),
            2.1 * head.size,
            2.5 * head.size,
        )
    down = (chest.centre - head.centre) / np.linalg.norm(chest.centre - head.centre)
    noses = [
        box for name in ("nose", "nostril") for _, box in found[name] if head.contains(box.centre)
    ]
    nose = (
        noses[0]
        if noses
        else upright_box(
            head.centre + 0.18 * head.size * down, down, 0.35 * head.size, 0.35 * head.size
        )
    )
    holding = [
        (sureness * body.iou(chest), role)
        for sureness, body, role in bodies
        if body.contains(head.centre)
    ]
    return clipped_detection(
        score, head, nose, chest, shape, max(holding, default=(0, Role.MONITORED))[1]
    )
