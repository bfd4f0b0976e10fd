"""Finds people, pets and screens with DETR as it was trained on COCO's photographs.

It needs no face, but it knows only what is upright. So a small copy of the picture is screened in
each quarter turn, and what that suggests is checked at the size that the network was trained on.
At the small size, bags and coats can score as high as people.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import cv2
import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.network import open_session
from respiration_ros.core.records import Picture
from respiration_ros.core.scene_objects import Category, SceneObject
from respiration_ros.detection.installed import installed
from respiration_ros.imaging.eight_bit import shrunk, stretched

MISSING = (
    "The second opinion (facebook/detr-resnet-50) is not installed, so somebody who shows no face "
    "is found only while they breathe, and a pet or a screen can pass for a person. Build the "
    "package again with a network, or with RESPIRATION_DETR_FOLDER set; `./run setup` does that."
)
# COCO's numbers for: person; cat and dog; tv, laptop and cell phone.
_CLASSES = {Category.PERSON: [1], Category.ANIMAL: [17, 18], Category.SCREEN: [72, 73, 77]}
_SCREENING_PX, _CHECKING_PX = 480 * 270, 640 * 480  # areas
_LONGEST_SIDE_PX = 1333  # as in its training; it bounds the memory for a very narrow picture
_POSSIBLE, _WORTH_CHECKING, _SURE = 0.3, 0.6, 0.95
_SURE_SCREEN = 0.9
_MOST_CHECKS = 2
_MARGIN = 0.35  # of the picture's size
_SAME_OBJECT = 0.7  # the share of the smaller box that lies in the other
_EDGE = 0.015  # of the picture's size; a box that ends nearer to the edge is cut by it
# Shares of the picture's area. The smallest leaves out passers-by beyond a window.
_SMALLEST, _SMALL_PART, _LARGEST_SCREEN = 0.015, 0.08, 0.5


@dataclass(frozen=True)
class Opinion:
    objects: tuple[SceneObject, ...] = ()  # of which it is sure
    possible_people: tuple[Box, ...] = ()  # outside these, it is sure that there is nobody


class CocoDetector:
    """The network is loaded by the first call of `detect`."""

    def __init__(self) -> None:
        if (path := installed("coco", "detr_resnet_50.onnx")) is None:
            raise RespirationError(MISSING)
        self._path = str(path)

    def detect(self, picture: Picture) -> Opinion:
        shape, rgb = picture.intensity.shape, _as_rgb(picture)
        small = _resized(rgb, _SCREENING_PX)
        screened = [(turns, one) for turns in range(4) for one in self._look(small, turns, shape)]
        checked: dict[int, list[SceneObject]] = {}
        sure: list[SceneObject] = []
        while len(checked) < _MOST_CHECKS:
            if (turns := _best_turn(screened, sure, list(checked))) is None:
                break
            checked[turns] = self._look(_resized(rgb, _CHECKING_PX), turns, shape)
            living = (one for one in checked[turns] if one.category is not Category.SCREEN)
            for one in sorted(living, key=lambda one: -one.score):
                if one.score >= _SURE and not any(_is_same(one, other) for other in sure):
                    sure.append(one)
        seen = [one for _, one in screened] + [one for some in checked.values() for one in some]
        people = sorted((one for one in seen if one.is_human), key=lambda one: -one.score)
        # What crosses the whole picture is large enough in the small copy.
        if not any(one.is_human for one in sure):
            sure += [one for one in people if one.score >= _SURE and _crosses(one.box, shape)][:1]
        upright = [one for turns, one in screened if turns == 0]
        if any(not _cut_sides(one.box, shape).any() for one in sure):
            upright += self._look_from_afar(small, shape)
        screens = [one for one in upright if one.category is Category.SCREEN]
        sure += [one for one in screens if one.score >= _SURE_SCREEN]
        return interpret(sure, [one.box for one in people], shape)

    def _look_from_afar(self, rgb: np.ndarray, shape: tuple[int, ...]) -> list[SceneObject]:
        """With a margin, since a screen in the corner of the picture is often missed."""
        down, across = (round(_MARGIN * side) for side in rgb.shape[:2])
        wide = cv2.copyMakeBorder(rgb, down, down, across, across, cv2.BORDER_REPLICATE)
        margin = _MARGIN * np.array(shape)
        found = self._look(
            _resized(wide, _SCREENING_PX), 0, tuple((shape + 2 * margin).astype(int))
        )
        return [replace(one, box=one.box.shifted(-margin[::-1]).clipped(shape)) for one in found]

    def _look(self, rgb: np.ndarray, turns: int, shape: tuple[int, ...]) -> list[SceneObject]:
        turned = np.ascontiguousarray(np.rot90(rgb, turns))
        probabilities, boxes = _session(self._path).run(None, {"picture": turned})
        for _ in range(turns):
            boxes = np.stack([1 - boxes[:, 1], boxes[:, 0], boxes[:, 3], boxes[:, 2]], axis=1)
        return list(_objects(probabilities, boxes * np.tile(shape[::-1], 2), shape))


def interpret(
    sure: Sequence[SceneObject], possible_people: Sequence[Box], shape: tuple[int, ...]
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
        if not any(one.box.iou(person.box) > 0.5 for person in real)
    ]
    cut = [
        replace(one, category=Category.BODY_PART) if _is_part(one.box, shape) else one
        for one in real
    ]
    # Nothing is measured on a screen, so one that somebody is standing before is not listed.
    clear = [one for one in screens if not any(one.box.intersection(p.box) for p in real)]
    return Opinion(
        (*cut, *animals, *clear), tuple(box for box in possible_people if not is_shown(box))
    )


def _is_part(box: Box, shape: tuple[int, ...]) -> bool:
    """A limb reaches in from the edge, or crosses the whole picture. No chest need be in view."""
    is_small = box.area < _SMALL_PART * np.prod(shape)
    return _crosses(box, shape) or bool(is_small and _cut_sides(box, shape).any())


def _crosses(box: Box, shape: tuple[int, ...]) -> bool:
    return bool(_cut_sides(box, shape).all(axis=0).any())


def _cut_sides(box: Box, shape: tuple[int, ...]) -> np.ndarray:
    """Whether the picture's edge cuts it: [[left, top], [right, bottom]]."""
    starts, ends = np.divide([[box.x, box.y], [box.right, box.bottom]], shape[::-1])
    return np.array([starts < _EDGE, ends > 1 - _EDGE])


def _best_turn(
    screened: Sequence[tuple[int, SceneObject]], sure: Sequence[SceneObject], tried: Sequence[int]
) -> int | None:
    """The turn that best shows a person or an animal that is not yet explained."""
    open_ = [
        (round(one.score, 2), -turns)  # upright wins a tie
        for turns, one in screened
        if turns not in tried and one.score >= _WORTH_CHECKING
        if one.category is not Category.SCREEN and not any(_is_same(one, other) for other in sure)
    ]
    return -max(open_)[1] if open_ else None


def _is_same(one: SceneObject, other: SceneObject) -> bool:
    shared = one.box.intersection(other.box).area
    smaller = min(one.box.area, other.box.area)
    return one.category is other.category and shared > _SAME_OBJECT * smaller


def _objects(
    probabilities: np.ndarray, boxes: np.ndarray, shape: tuple[int, ...]
) -> Iterator[SceneObject]:
    for category, classes in _CLASSES.items():
        scores = probabilities[:, classes].sum(axis=1)
        for index in np.flatnonzero(scores >= _POSSIBLE):
            centre, half = boxes[index, :2], boxes[index, 2:] / 2
            if box := Box.around(np.array([centre - half, centre + half])).clipped(shape):
                yield SceneObject(category, box, float(scores[index]))


def _as_rgb(picture: Picture) -> np.ndarray:
    if picture.colour is not None:
        return shrunk(picture.colour, _LONGEST_SIDE_PX)
    return cv2.cvtColor(stretched(shrunk(picture.intensity, _LONGEST_SIDE_PX)), cv2.COLOR_GRAY2RGB)


def _resized(rgb: np.ndarray, area: int) -> np.ndarray:
    shape = np.array(rgb.shape[:2])
    scale = min((area / shape.prod()) ** 0.5, _LONGEST_SIDE_PX / shape.max())
    size = np.maximum(np.round(scale * shape[::-1]), 1).astype(int).tolist()
    return cv2.resize(rgb, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)


@cache
def _session(path: str) -> Any:
    try:
        return open_session(path, keeps_buffers=False)
    except ValueError:
        raise RespirationError(f"{path} is damaged. Delete it. {MISSING}") from None
