"""What the second opinion makes of the objects that it has found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import Category, SceneObject

_EDGE = 0.015  # of the picture's size; a box that ends nearer to the edge is cut by it
# Shares of the picture's area. The smallest leaves out passers-by beyond a window.
_SMALLEST, _SMALL_PART, _LARGEST_SCREEN = 0.015, 0.08, 0.5
_MAY_BE_PERSON = 0.6  # the score from which a box is not taken for an animal


@dataclass(frozen=True)
class Opinion:
    objects: tuple[SceneObject, ...] = ()  # of which it is sure
    possible_people: tuple[Box, ...] = ()  # outside these, it is sure that there is nobody


def interpret(
    sure: Sequence[SceneObject], possible_people: Sequence[SceneObject], shape: tuple[int, ...]
) -> Opinion:
    """Leaves out the people who are on a screen, and the animals that may be people."""
    sure = [one for one in sure if one.box.area >= _SMALLEST * np.prod(shape)]
    people = [one for one in sure if one.is_human]
    # The whole picture of a baby monitor often passes for a screen.
    screens = [
        one
        for one in sure
        if one.category is Category.SCREEN and one.box.area < _LARGEST_SCREEN * np.prod(shape)
    ]

    def is_shown(box: Box) -> bool:
        return any(one.box.scaled(1.1).intersection(box).area > 0.95 * box.area for one in screens)

    real = [one for one in people if not is_shown(one.box)]
    animals = [
        one
        for one in sure
        if one.category is Category.ANIMAL and not is_shown(one.box)
        if not any(
            person.score >= _MAY_BE_PERSON and one.box.iou(person.box) > 0.5
            for person in (*real, *possible_people)
        )
    ]
    cut = [
        replace(one, category=Category.POSSIBLE_PERSON) if _is_part(one.box, shape) else one
        for one in real
    ]
    # Nothing is measured on a screen, so one that somebody is standing before is not listed.
    clear = [one for one in screens if not any(one.box.intersection(p.box) for p in real)]
    return Opinion(
        (*cut, *animals, *clear), tuple(one.box for one in possible_people if not is_shown(one.box))
    )


def _is_part(box: Box, shape: tuple[int, ...]) -> bool:
    """A limb reaches in from the edge, or crosses the whole picture. No chest need be in view."""
    is_small = box.area < _SMALL_PART * np.prod(shape)
    return crosses(box, shape) or bool(is_small and cut_sides(box, shape).any())


def crosses(box: Box, shape: tuple[int, ...]) -> bool:
    return bool(cut_sides(box, shape).all(axis=0).any())


def cut_sides(box: Box, shape: tuple[int, ...]) -> np.ndarray:
    """Whether the picture's edge cuts it: [[left, top], [right, bottom]]."""
    starts, ends = np.divide([[box.x, box.y], [box.right, box.bottom]], shape[::-1])
    return np.array([starts < _EDGE, ends > 1 - _EDGE])
