"""Groups a detector network's boxes of heads, chests, noses and bodies into people."""

from collections.abc import Collection

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Role
from respiration_ros.detection.anatomy import clipped_detection, upright_box
from respiration_ros.detection.boxes import Scored
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.suppression import without_duplicates

_ROLES = {"person": Role.MONITORED, "patient": Role.MONITORED, "clinician": Role.ATTENDANT}
# The range of the gap between a head's edge and its chest's edge, in head sizes.
_GAP_HEADS = (-0.6, 0.5)
# The range of the chest's longer side, in head sizes.
_CHEST_HEADS = (0.7, 4.5)
# A chest below the head is preferred, since most people are upright.
_BELOW_HEAD_BONUS = 1.3


def group_into_people(
    boxes: dict[str, list[Scored]],
    classes: Collection[str],
    min_score: float,
    shape: tuple[int, ...],
) -> list[Detection]:
    """Returns a detection for each head that scores at least `min_score`, with the best first.

    `boxes` are by class name, and must give an empty list for a class that the network lacks.
    `classes` are those that it has. Without "head", each head is placed at the top of a body.
    """
    heads = [(score, box) for score, box in boxes["head"] if score >= min_score]
    bodies = [(score, box, role) for name, role in _ROLES.items() for score, box in boxes[name]]
    if "head" not in classes:
        heads = [
            (score, Box(box.x + box.width // 3, box.y, box.width // 3, box.width // 2))
            for score, box, _ in bodies
            if score >= min_score
        ]
    heads = without_duplicates(sorted(heads, key=lambda entry: -entry[0]), _is_same_head)
    people = [_person(score, head, boxes, bodies, shape) for score, head in heads]
    return [person for person in people if person.face]


def _is_same_head(one: Scored, other: Scored) -> bool:
    return one[1].intersection(other[1]).area >= 0.5 * min(one[1].area, other[1].area)


def _person(
    score: float,
    head: Box,
    boxes: dict[str, list[Scored]],
    bodies: list[tuple[float, Box, Role]],
    shape: tuple[int, ...],
) -> Detection:
    chest = _chest_of(head, boxes["chest"])
    nose = _nose_of(head, chest, [*boxes["nose"], *boxes["nostril"]])
    roles = [
        (body_score * body.iou(chest), role)
        for body_score, body, role in bodies
        if body.contains(head.centre)
    ]
    _, role = max(roles, default=(0, Role.MONITORED))
    return clipped_detection(score, head, nose, chest, shape, role)


def _chest_of(head: Box, chests: list[Scored]) -> Box:
    """Returns the chest that fits the head best, or else the usual place of an upright chest."""
    best = max(chests, key=lambda entry: _pairing_score(head, *entry), default=None)
    if best and _pairing_score(head, *best):
        return best[1]
    centre = head.centre + np.array([0, 1.9 * head.size])
    return upright_box(centre, np.array([0, 1]), 2.1 * head.size, 2.5 * head.size)


def _pairing_score(head: Box, chest_score: float, chest: Box) -> float:
    """Returns how well a chest fits a head, or 0 if it cannot be that head's.

    A chest is about twice the size of its head, is in line with it, and begins where it ends.
    """
    offset = np.abs(chest.centre - head.centre)
    across, along = sorted(offset / (chest.width, chest.height))
    touching_offset = np.add((chest.width, chest.height), (head.width, head.height)) / 2
    gap = (offset - touching_offset).max() / head.size
    is_plausible = (
        _GAP_HEADS[0] < gap < _GAP_HEADS[1]
        and along > 0.4
        and across < 0.4
        and _CHEST_HEADS[0] < max(chest.width, chest.height) / head.size < _CHEST_HEADS[1]
    )
    if not is_plausible:
        return 0.0
    is_below = chest.centre[1] > head.centre[1] + offset[0]
    return chest_score * (1 - across) * (_BELOW_HEAD_BONUS if is_below else 1)


def _nose_of(head: Box, chest: Box, noses: list[Scored]) -> Box:
    """Returns the first nose within the head, or else the usual place of one."""
    for _, nose in noses:
        if head.contains(nose.centre):
            return nose
    down = (chest.centre - head.centre) / np.linalg.norm(chest.centre - head.centre)
    side = 0.35 * head.size
    return upright_box(head.centre + 0.18 * head.size * down, down, side, side)
