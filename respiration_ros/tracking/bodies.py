"""Applies a second opinion: people who show no face get tracks, and invented faces lose theirs."""

from collections.abc import Sequence
from itertools import product

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import TrackState
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.opinion import Opinion
from respiration_ros.imaging.region_motion import SAME_THING, RegionMotion
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.overlap import NEARER, share_within
from respiration_ros.tracking.second_opinion import Query
from respiration_ros.tracking.tracker import Tracker
from respiration_ros.tracking.tracklet import FaceVerification, Tracklet

_OWN_PART = 0.7  # of a box; with more of it on a known body, it is that body's head or legs
_TRUNK = 0.8  # of a box; its rim holds limbs, the head and background
_PLACE_TO_BODY = 3.0  # times the size of a place that breathes


def judge_faces(tracker: Tracker, question: Query, opinion: Opinion, stamp: float) -> None:
    """A face with no person around it is a thing's, until it breathes."""
    for one in tracker.tracklets:
        if one.key not in question.faces or one.verdict is FaceVerification.BACKED:
            continue
        # Shade can make a whole cot look like a face, but no face is larger than its person.
        face = question.faces[one.key].clipped(question.picture.intensity.shape)
        is_backed = any(
            box.contains(face.centre) and box.area > face.area for box in opinion.possible_people
        )
        one.verdict = FaceVerification.BACKED if is_backed else FaceVerification.REFUTED
        if not is_backed and one.state is TrackState.CONFIRMED and not one.has_breathed:
            tracker.let_go(one, stamp)


def adopt_bodies(
    tracker: Tracker, question: Query, opinion: Opinion, picture: Picture, scene: SceneMemory
) -> tuple[SceneObject, ...]:
    """Returns the objects that no track stands for."""
    humans = [one for one in opinion.objects if one.is_human]
    owners = _owners(humans, tracker.known, question)
    without_box = [_whole_body(one) for one in tracker.known if one not in owners.values()]
    rest = [one for one in opinion.objects if not one.is_human]
    for human in humans:
        owner = owners.get(human)
        if owner and (
            owner.regions.face or owner.ambiguity or human.category is Category.POSSIBLE_PERSON
        ):
            continue
        if not owner and any(share_within(human.box, body) > _OWN_PART for body in without_box):
            continue
        # The picture is a second old or more, and whoever has moved on since must leave no ghost.
        body = Detection(human.score, human.box, chest=human.box.scaled(_TRUNK))
        motion = RegionMotion(question.picture.intensity, body).until(picture.intensity)
        is_there = human.category is Category.PERSON and motion.trunk_match >= SAME_THING
        if is_there and (owner or tracker.has_room):
            tracker.see_body(owner, motion.applied(body), picture, scene)
        elif not owner:
            rest.append(human)
    return tuple(rest)


def _owners(
    humans: Sequence[SceneObject], tracklets: Sequence[Tracklet], question: Query
) -> dict[SceneObject, Tracklet]:
    """Greedily, with one box for each track."""
    pairs = []
    for one, human in product(tracklets, humans):
        holds_head = human.box.contains(question.faces.get(one.key, one.regions.body).centre)
        # A box may leave the head out.
        holds_chest = one.regions.face and share_within(one.regions.chest, human.box) > _OWN_PART
        # Whoever has come before somebody is nearer, and so larger.
        is_nearer = human.box.size > NEARER * _whole_body(one).size
        is_in_doubt = one.ambiguity or one.state is TrackState.HIDDEN
        if (holds_head and not (is_in_doubt and is_nearer)) or (
            holds_chest and not (is_in_doubt or is_nearer)
        ):
            rank = (bool(holds_head), bool(one.regions.face), human.box.iou(one.regions.body))
            pairs.append((rank, human, one))
    owners: dict[SceneObject, Tracklet] = {}
    for _, human, one in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        if human not in owners and one not in owners.values():
            owners[human] = one
    return owners


def _whole_body(one: Tracklet) -> Box:
    if one.regions.face:
        return one.length
    return one.regions.body.scaled(1 if one.kind is TrackKind.BODY else _PLACE_TO_BODY)
