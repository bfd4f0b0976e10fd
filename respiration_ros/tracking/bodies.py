"""Applies a second opinion: people who show no face get tracks, and false faces lose theirs."""

from collections.abc import Sequence
from itertools import product

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import TrackState
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.opinion import Opinion
from respiration_ros.imaging.region_motion import MIN_MATCH, RegionMotion
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.association import match_greedily
from respiration_ros.tracking.overlap import IN_FRONT_SIZE_RATIO, share_within
from respiration_ros.tracking.second_opinion import Query
from respiration_ros.tracking.tracker import Tracker
from respiration_ros.tracking.tracklet import FaceVerification, Tracklet

# A box with more than this share inside another is a part of it, such as a body's head or legs.
_PART_SHARE = 0.7
# The trunk is a person's box scaled by this, since the rim holds limbs, the head and background.
_TRUNK_SCALE = 0.8
# A body is assumed to be this many times the size of the place in which its breath shows.
_PLACE_TO_BODY_SCALE = 3.0


def verify_faces(tracker: Tracker, query: Query, opinion: Opinion, stamp: float) -> None:
    """Marks each face of the query as verified or refuted.

    A face with no person around it is taken for an object's until it breathes.
    """
    for tracklet in tracker.tracklets:
        is_verified = tracklet.face_verification is FaceVerification.VERIFIED
        if is_verified or tracklet.key not in query.faces:
            continue
        # Shade can make a whole cot look like a face, but no face is larger than its person.
        face = query.faces[tracklet.key].clipped(query.picture.intensity.shape)
        if any(
            person.contains(face.centre) and person.area > face.area
            for person in opinion.possible_people
        ):
            tracklet.face_verification = FaceVerification.VERIFIED
            continue
        tracklet.face_verification = FaceVerification.REFUTED
        if tracklet.state is TrackState.CONFIRMED and not tracklet.has_breathed:
            tracker.mark_gone(tracklet, stamp)


def confirm_bodies(
    tracker: Tracker, query: Query, opinion: Opinion, picture: Picture, scene: SceneMemory
) -> tuple[SceneObject, ...]:
    """Starts or updates a track for each person without a face, and returns the other objects.

    Those are the animals and screens, and the people or limbs that got no track.
    """
    humans = [found for found in opinion.objects if found.is_human]
    owners = _match_humans(humans, tracker.known, query)
    unmatched_bodies = [
        _estimated_body(tracklet) for tracklet in tracker.known if tracklet not in owners.values()
    ]
    untracked = [found for found in opinion.objects if not found.is_human]
    for human in humans:
        owner = owners.get(human)
        if owner and (
            owner.regions.face or owner.ambiguity or human.category is Category.POSSIBLE_PERSON
        ):
            continue
        if not owner and any(
            share_within(human.box, body) > _PART_SHARE for body in unmatched_bodies
        ):
            continue
        # The query's picture is at least a second old, so the person must be found again in the
        # present one. Otherwise somebody who has moved on would leave a track behind.
        body = Detection(human.score, human.box, chest=human.box.scaled(_TRUNK_SCALE))
        motion = RegionMotion(query.picture.intensity, body).motion_to(picture.intensity)
        is_still_there = human.category is Category.PERSON and motion.trunk_match >= MIN_MATCH
        if is_still_there and (owner or tracker.has_room):
            tracker.confirm_body(owner, motion.applied(body), picture, scene)
        elif not owner:
            untracked.append(human)
    return tuple(untracked)


def _match_humans(
    humans: Sequence[SceneObject], tracklets: Sequence[Tracklet], query: Query
) -> dict[SceneObject, Tracklet]:
    pairs = []
    for tracklet, human in product(tracklets, humans):
        regions = tracklet.regions
        holds_head = human.box.contains(query.faces.get(tracklet.key, regions.body).centre)
        # A person's box may leave the head out.
        holds_chest = regions.face and share_within(regions.chest, human.box) > _PART_SHARE
        # Somebody in front is nearer to the camera, and so larger.
        is_nearer = human.box.size > IN_FRONT_SIZE_RATIO * _estimated_body(tracklet).size
        may_be_occluded = tracklet.ambiguity or tracklet.state is TrackState.HIDDEN
        if (holds_head and not (may_be_occluded and is_nearer)) or (
            holds_chest and not (may_be_occluded or is_nearer)
        ):
            score = (bool(holds_head), bool(regions.face), human.box.iou(regions.body))
            pairs.append((score, human, tracklet))
    return match_greedily(pairs)


def _estimated_body(tracklet: Tracklet) -> Box:
    if tracklet.regions.face:
        return tracklet.full_body
    scale = 1 if tracklet.kind is TrackKind.BODY else _PLACE_TO_BODY_SCALE
    return tracklet.regions.body.scaled(scale)
