"""Turns the objects that the second opinion has found into its answer to the tracker."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import Category, SceneObject

# A box that ends within this share of the picture's size from the edge is truncated by it.
_EDGE_MARGIN = 0.015
# Areas are shares of the picture's. The minimum leaves out passers-by beyond a window.
_MIN_AREA = 0.015
_MAX_LIMB_AREA = 0.08
_MAX_SCREEN_AREA = 0.5
# A box that also has this score as a person is not taken for an animal.
_MIN_SCORE_TO_OVERRULE_ANIMAL = 0.6


@dataclass(frozen=True)
class Opinion:
    """The second opinion on a picture, with boxes in pixels."""

    objects: tuple[SceneObject, ...] = ()  # the people, animals and screens that it has accepted
    possible_people: tuple[Box, ...] = ()  # Outside these boxes there is certainly nobody.


def interpret(
    accepted: Sequence[SceneObject], possible_people: Sequence[SceneObject], shape: tuple[int, ...]
) -> Opinion:
    """Returns the opinion on a picture of `shape`.

    `accepted` are the objects that passed the detector's checks, and `possible_people` are its
    boxes of people at any score. Tiny objects, whatever is shown on a screen, and animals that may
    be people are left out. A person who may be only a limb becomes a possible person.
    """
    accepted = [found for found in accepted if found.box.area >= _MIN_AREA * np.prod(shape)]
    people = [found for found in accepted if found.is_human]
    # The whole picture of a baby monitor often passes for a screen.
    screens = [
        found
        for found in accepted
        if found.category is Category.SCREEN and found.box.area < _MAX_SCREEN_AREA * np.prod(shape)
    ]

    def is_on_screen(box: Box) -> bool:
        return any(
            found.box.scaled(1.1).intersection(box).area > 0.95 * box.area for found in screens
        )

    real = [found for found in people if not is_on_screen(found.box)]
    animals = [
        found
        for found in accepted
        if found.category is Category.ANIMAL and not is_on_screen(found.box)
        if not any(
            person.score >= _MIN_SCORE_TO_OVERRULE_ANIMAL and found.box.iou(person.box) > 0.5
            for person in (*real, *possible_people)
        )
    ]
    humans = [
        replace(found, category=Category.POSSIBLE_PERSON)
        if _may_be_limb(found.box, shape)
        else found
        for found in real
    ]
    # Nothing is measured on a screen, so a screen with somebody in front of it is not listed.
    unobstructed = [
        found for found in screens if not any(found.box.intersection(person.box) for person in real)
    ]
    return Opinion(
        (*humans, *animals, *unobstructed),
        tuple(found.box for found in possible_people if not is_on_screen(found.box)),
    )


def _may_be_limb(box: Box, shape: tuple[int, ...]) -> bool:
    """Whether the box may hold a limb and no chest.

    A limb reaches in from the edge, or spans the whole picture.
    """
    is_small = box.area < _MAX_LIMB_AREA * np.prod(shape)
    return spans_picture(box, shape) or bool(is_small and cut_sides(box, shape).any())


def spans_picture(box: Box, shape: tuple[int, ...]) -> bool:
    """Whether the box reaches from an edge of the picture to the opposite edge."""
    return bool(cut_sides(box, shape).all(axis=0).any())


def cut_sides(box: Box, shape: tuple[int, ...]) -> np.ndarray:
    """Returns which sides of the box touch the picture's edge: [[left, top], [right, bottom]]."""
    starts, ends = np.divide([[box.x, box.y], [box.right, box.bottom]], shape[::-1])
    return np.array([starts < _EDGE_MARGIN, ends > 1 - _EDGE_MARGIN])
