"""The second opinion: finds people, pets and screens with DETR, trained on COCO's photographs.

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
from respiration_ros.detection.coco_network import CocoCrop, CocoInference, network_path
from respiration_ros.detection.opinion import Opinion, cut_sides, interpret, spans_picture
from respiration_ros.detection.suppression import without_duplicates

_SMALL_AREA_PX, _LARGE_AREA_PX = 480 * 270, 640 * 480
# Scores in the small copy: for a person or an animal to be checked, and for a screen to be listed.
_MIN_SCORE_TO_CHECK, _MIN_SCREEN_SCORE = 0.6, 0.9
# Scores in the large copy. A likely object is accepted if its mean score with the mirror image is
# sure. A certain one is accepted without the mirror image.
_LIKELY, _SURE, _CERTAIN = 0.95, 0.97, 0.995
_MAX_CHECKED_CROPS = 2
# The padding on each side in the search for screens, as a share of the picture's size.
_SCREEN_MARGIN = 0.35
# Two boxes are of the same object if more than this share of the smaller lies in the other.
_SAME_OBJECT_SHARE = 0.7

_QUARTER_TURNS = [CocoCrop(turns) for turns in range(4)]


class CocoDetector:
    """Gives the second opinion on single pictures.

    It raises RespirationError if the network is not installed. The first `detect` loads it.
    """

    def __init__(self) -> None:
        self._path = network_path()

    def detect(self, picture: Picture) -> Opinion:
        """Returns the people, animals and screens in the picture, with boxes in its pixels."""
        inference = CocoInference(self._path, picture)
        shape, crops = inference.shape, list(_QUARTER_TURNS)
        if picture.modality is not Modality.VISIBLE:
            # A warm body is a bright shape without detail, which DETR knows better as a silhouette.
            crops.append(CocoCrop(is_negative=True))
        proposals = {crop: inference.run(crop, _SMALL_AREA_PX) for crop in crops}
        proposed = [found for objects in proposals.values() for found in objects]
        upright = list(proposals[CocoCrop()])
        if picture.modality is not Modality.THERMAL:
            proposals = {crop: proposals[crop] for crop in _QUARTER_TURNS}
        accepted, checked = _check_at_full_size(inference, proposals)
        humans = (found for found in proposed + checked if found.is_human)
        people = sorted(humans, key=lambda found: -found.score)
        # Whatever spans the whole picture is large enough to be believed in the small copy.
        if not any(found.is_human for found in accepted):
            large = (
                person
                for person in people
                if person.score >= _LIKELY and spans_picture(person.box, shape)
            )
            accepted += islice(large, 1)
        # A screen in a corner of the picture is often missed, unless there is room around it.
        if any(not cut_sides(found.box, shape).any() for found in accepted):
            upright += inference.run(CocoCrop(margin=_SCREEN_MARGIN), _SMALL_AREA_PX)
        accepted += (
            found
            for found in upright
            if found.category is Category.SCREEN and found.score >= _MIN_SCREEN_SCORE
        )
        release_freed_memory()
        return interpret(accepted, people, shape)


def _check_at_full_size(
    inference: CocoInference, proposals: Mapping[CocoCrop, Sequence[SceneObject]]
) -> tuple[list[SceneObject], list[SceneObject]]:
    """Returns the people and animals that hold up at the large size, and all that was found there.

    A likely person who does not hold up in the mirror image is returned as a possible person.
    """
    untried, accepted, checked = dict(proposals), list[SceneObject](), list[SceneObject]()
    for _ in range(_MAX_CHECKED_CROPS):
        if (crop := _most_promising_crop(untried, accepted)) is None:
            break
        del untried[crop]
        objects = inference.run(crop, _LARGE_AREA_PX)
        checked += objects
        accepted += _confirmed_in_mirror(inference, crop, _new_likely_objects(objects, accepted))
    unconfirmed = _new_likely_objects([found for found in checked if found.is_human], accepted)
    possible = [replace(found, category=Category.POSSIBLE_PERSON) for found in unconfirmed]
    return accepted + possible, checked


def _new_likely_objects(
    objects: Sequence[SceneObject], known: Sequence[SceneObject]
) -> list[SceneObject]:
    """Returns each likely person or animal once, unless it is already known."""
    new = [
        found
        for found in objects
        if found.score >= _LIKELY and found.category is not Category.SCREEN
        if not any(_is_same_object(found, other) for other in known)
    ]
    return without_duplicates(new, _is_same_object)


def _confirmed_in_mirror(
    inference: CocoInference, crop: CocoCrop, likely: Sequence[SceneObject]
) -> list[SceneObject]:
    """Returns those that also score well in the mirror image, where a chance likeness fades."""
    if all(found.score >= _CERTAIN for found in likely):
        return list(likely)
    mirrored, kept = inference.run(replace(crop, is_mirrored=True), _LARGE_AREA_PX), []
    for found in likely:
        scores = (other.score for other in mirrored if _is_same_object(found, other))
        if found.score >= _CERTAIN or (found.score + max(scores, default=0.0)) / 2 >= _SURE:
            kept.append(found)
    return kept


def _most_promising_crop(
    proposals: Mapping[CocoCrop, Sequence[SceneObject]], accepted: Sequence[SceneObject]
) -> CocoCrop | None:
    """Returns the crop with the best proposal of a person or an animal not yet accepted."""
    # Scores are rounded so that the upright crop, which comes first, wins a near tie.
    candidates = [
        (round(found.score, 2), crop)
        for crop, objects in proposals.items()
        for found in objects
        if found.score >= _MIN_SCORE_TO_CHECK and found.category is not Category.SCREEN
        if not any(_is_same_object(found, other) for other in accepted)
    ]
    return max(candidates, key=lambda pair: pair[0])[1] if candidates else None


def _is_same_object(one: SceneObject, other: SceneObject) -> bool:
    shared = one.box.intersection(other.box).area
    is_alike = one.category is other.category or (one.is_human and other.is_human)
    return is_alike and shared > _SAME_OBJECT_SHARE * min(one.box.area, other.box.area)
