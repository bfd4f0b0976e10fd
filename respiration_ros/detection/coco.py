"""Finds people, pets and screens with DETR as it was trained on COCO's photographs.

It needs no face, but it knows only what is upright. So a small copy of the picture is screened in
each quarter turn, and what that suggests is checked at the size that the network was trained on.
At the small size, bags and coats can score as high as people.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import Any

import cv2
import numpy as np

from respiration_ros.core.allocator import release_freed_memory
from respiration_ros.core.box import Box
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.network import open_session
from respiration_ros.core.records import Modality, Picture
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
_POSSIBLE, _WORTH_CHECKING, _SCREEN, _LIKELY, _SURE, _CERTAIN = 0.3, 0.6, 0.9, 0.95, 0.97, 0.995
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


@dataclass(frozen=True)
class _View:
    turns: int = 0  # quarters
    is_negative: bool = False
    is_mirrored: bool = False
    margin: float = 0.0  # on each side, as a share of the picture's size


_TURNS = [_View(turns) for turns in range(4)]


class CocoDetector:
    """The network is loaded by the first call of `detect`."""

    def __init__(self) -> None:
        if (path := installed("coco", "detr_resnet_50.onnx")) is None:
            raise RespirationError(MISSING)
        self._path = str(path)

    def detect(self, picture: Picture) -> Opinion:
        look = _Look(_session(self._path), picture)
        # A warm body is a bright shape without detail, which it knows better as a silhouette.
        views = [*_TURNS, *[_View(is_negative=True)] * (picture.modality is not Modality.VISIBLE)]
        screened = {view: look.at(view, _SCREENING_PX) for view in views}
        seen = [one for some in screened.values() for one in some]
        screens = list(screened[_View()])
        if picture.modality is not Modality.THERMAL:
            screened = {view: screened[view] for view in _TURNS}
        sure, doubtful = list[SceneObject](), list[SceneObject]()
        for _ in range(_MOST_CHECKS):
            if (view := _best_view(screened, sure)) is None:
                break
            del screened[view]
            seen += (checked := look.at(view, _CHECKING_PX))
            likely = _distinct(checked, sure)
            sure += _confirmed(look, view, likely)
            doubtful += (one for one in likely if one.is_human)
        sure += [
            replace(one, category=Category.POSSIBLE_PERSON) for one in _distinct(doubtful, sure)
        ]
        people = sorted((one for one in seen if one.is_human), key=lambda one: -one.score)
        # What crosses the whole picture is large enough in the small copy.
        if not any(one.is_human for one in sure):
            large = (
                one for one in people if one.score >= _LIKELY and _crosses(one.box, look.shape)
            )
            sure += islice(large, 1)
        # A screen in a corner of the picture is often missed, unless there is room around it.
        if any(not _cut_sides(one.box, look.shape).any() for one in sure):
            screens += look.at(_View(margin=_MARGIN), _SCREENING_PX)
        sure += (one for one in screens if one.category is Category.SCREEN and one.score >= _SCREEN)
        release_freed_memory()
        return interpret(sure, [one.box for one in people], look.shape)


class _Look:
    """One picture, in any view."""

    def __init__(self, session: Any, picture: Picture) -> None:
        self._session, self.shape = session, picture.intensity.shape
        if picture.colour is None:
            grey = stretched(shrunk(picture.intensity, _LONGEST_SIDE_PX))
            self._rgb = cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB)
        else:
            self._rgb = shrunk(picture.colour, _LONGEST_SIDE_PX)

    def at(self, view: _View, area: int) -> list[SceneObject]:
        """Best first, in pixels of the picture."""
        down, across = (round(view.margin * side) for side in self._rgb.shape[:2])
        rgb = cv2.copyMakeBorder(self._rgb, down, down, across, across, cv2.BORDER_REPLICATE)
        rgb = np.rot90(_resized(255 - rgb if view.is_negative else rgb, area), view.turns)
        rgb = np.ascontiguousarray(rgb[:, ::-1] if view.is_mirrored else rgb)
        probabilities, boxes = self._session.run(None, {"picture": rgb})
        centres, sizes = boxes[:, :2], boxes[:, 2:]
        centres = np.c_[1 - centres[:, 0], centres[:, 1]] if view.is_mirrored else centres
        for _ in range(view.turns):
            centres, sizes = np.c_[1 - centres[:, 1], centres[:, 0]], sizes[:, ::-1]
        shares = np.stack([centres - sizes / 2, centres + sizes / 2], axis=1)
        corners = (shares * (1 + 2 * view.margin) - view.margin) * self.shape[::-1]
        found = [
            SceneObject(category, box, float(score))
            for category, classes in _CLASSES.items()
            for score, two in zip(probabilities[:, classes].sum(axis=1), corners, strict=True)
            if score >= _POSSIBLE and (box := Box.around(two).clipped(self.shape))
        ]
        return sorted(found, key=lambda one: -one.score)


def _distinct(checked: Sequence[SceneObject], known: Sequence[SceneObject]) -> list[SceneObject]:
    """The likely people and animals, each once."""
    new: list[SceneObject] = []
    for one in checked:
        is_likely = one.score >= _LIKELY and one.category is not Category.SCREEN
        if is_likely and not any(_is_same(one, other) for other in (*known, *new)):
            new.append(one)
    return new


def _confirmed(look: _Look, view: _View, likely: Sequence[SceneObject]) -> list[SceneObject]:
    """A chance likeness fades in the mirror."""
    if all(one.score >= _CERTAIN for one in likely):
        return list(likely)
    mirrored, kept = look.at(replace(view, is_mirrored=True), _CHECKING_PX), []
    for one in likely:
        again = max((other.score for other in mirrored if _is_same(one, other)), default=0.0)
        if one.score >= _CERTAIN or (one.score + again) / 2 >= _SURE:
            kept.append(one)
    return kept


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
        replace(one, category=Category.POSSIBLE_PERSON) if _is_part(one.box, shape) else one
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


def _best_view(
    screened: Mapping[_View, Sequence[SceneObject]], sure: Sequence[SceneObject]
) -> _View | None:
    """The one that best shows a person or an animal that is not yet explained."""
    candidates = [
        (round(one.score, 2), view)  # so that upright wins a near tie
        for view, found in screened.items()
        for one in found
        if one.score >= _WORTH_CHECKING and one.category is not Category.SCREEN
        if not any(_is_same(one, other) for other in sure)
    ]
    return max(candidates, key=lambda pair: pair[0])[1] if candidates else None


def _is_same(one: SceneObject, other: SceneObject) -> bool:
    shared = one.box.intersection(other.box).area
    is_alike = one.category is other.category or (one.is_human and other.is_human)
    return is_alike and shared > _SAME_OBJECT * min(one.box.area, other.box.area)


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
