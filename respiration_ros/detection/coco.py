"""Finds people, pets and screens with DETR as it was trained on COCO's photographs.

It needs no face, but it knows only what is upright. So a small copy of the picture is screened in
each quarter turn, and what that suggests is checked at the size that the network was trained on.
At the small size, bags and coats can score as high as people.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.core.runtime.allocator import release_freed_memory
from respiration_ros.detection.coco_network import CocoCrop, Look, network_path
from respiration_ros.detection.opinion import Opinion, crosses, cut_sides, interpret
from respiration_ros.detection.suppression import without_duplicates

_SCREENING_PX, _CHECKING_PX = 480 * 270, 640 * 480  # areas
_WORTH_CHECKING, _SCREEN = 0.6, 0.9  # scores in the small copy
_LIKELY, _SURE, _CERTAIN = 0.95, 0.97, 0.995  # in the large one; the last needs no mirror
_MOST_CHECKS = 2
_MARGIN = 0.35  # of the picture's size
_SAME_OBJECT = 0.7  # the share of the smaller box that lies in the other


_TURNS = [CocoCrop(turns) for turns in range(4)]


class CocoDetector:
    """The network is loaded by the first call of `detect`."""

    def __init__(self) -> None:
        self._path = network_path()

    def detect(self, picture: Picture) -> Opinion:
        look = Look(self._path, picture)
        # A warm body is a bright shape without detail, which it knows better as a silhouette.
        views = [
            *_TURNS,
            *[CocoCrop(is_negative=True)] * (picture.modality is not Modality.VISIBLE),
        ]
        screened = {view: look.at(view, _SCREENING_PX) for view in views}
        seen = [one for some in screened.values() for one in some]
        screens = list(screened[CocoCrop()])
        if picture.modality is not Modality.THERMAL:
            screened = {view: screened[view] for view in _TURNS}
        sure, checked = _check(look, screened)
        people = sorted((one for one in seen + checked if one.is_human), key=lambda one: -one.score)
        # What crosses the whole picture is large enough in the small copy.
        if not any(one.is_human for one in sure):
            large = (one for one in people if one.score >= _LIKELY and crosses(one.box, look.shape))
            sure += islice(large, 1)
        # A screen in a corner of the picture is often missed, unless there is room around it.
        if any(not cut_sides(one.box, look.shape).any() for one in sure):
            screens += look.at(CocoCrop(margin=_MARGIN), _SCREENING_PX)
        sure += (one for one in screens if one.category is Category.SCREEN and one.score >= _SCREEN)
        release_freed_memory()
        return interpret(sure, people, look.shape)


def _check(
    look: Look, screened: Mapping[CocoCrop, Sequence[SceneObject]]
) -> tuple[list[SceneObject], list[SceneObject]]:
    """The people and animals that hold up at the large size, and all that was seen there."""
    untried, sure, seen = dict(screened), list[SceneObject](), list[SceneObject]()
    for _ in range(_MOST_CHECKS):
        if (view := _best_view(untried, sure)) is None:
            break
        del untried[view]
        seen += (checked := look.at(view, _CHECKING_PX))
        sure += _confirmed(look, view, _distinct(checked, sure))
    doubtful = _distinct([one for one in seen if one.is_human], sure)
    return sure + [replace(one, category=Category.POSSIBLE_PERSON) for one in doubtful], seen


def _distinct(checked: Sequence[SceneObject], known: Sequence[SceneObject]) -> list[SceneObject]:
    """The likely people and animals, each once."""
    likely = [
        one for one in checked if one.score >= _LIKELY and one.category is not Category.SCREEN
    ]
    new = [one for one in likely if not any(_is_same(one, other) for other in known)]
    return without_duplicates(new, _is_same)


def _confirmed(look: Look, view: CocoCrop, likely: Sequence[SceneObject]) -> list[SceneObject]:
    """A chance likeness fades in the mirror."""
    if all(one.score >= _CERTAIN for one in likely):
        return list(likely)
    mirrored, kept = look.at(replace(view, is_mirrored=True), _CHECKING_PX), []
    for one in likely:
        again = max((other.score for other in mirrored if _is_same(one, other)), default=0.0)
        if one.score >= _CERTAIN or (one.score + again) / 2 >= _SURE:
            kept.append(one)
    return kept


def _best_view(
    screened: Mapping[CocoCrop, Sequence[SceneObject]], sure: Sequence[SceneObject]
) -> CocoCrop | None:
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
