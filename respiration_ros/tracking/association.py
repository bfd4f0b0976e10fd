"""Which detection, which new face and which new breath belongs to a track."""

from collections.abc import Collection, Sequence

from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import Ambiguity, TrackState
from respiration_ros.detection.detector import SAME_PERSON_IOU, Detection
from respiration_ros.imaging.region_motion import SAME_THING
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.appearance import UNCHANGED
from respiration_ros.tracking.overlap import (
    MIN_OVERLAP,
    NEARER,
    is_of_a_size,
    overlap,
    reach,
    share_of_smaller,
    share_within,
)
from respiration_ros.tracking.tracklet import Tracklet

_SAME_FACE_IOU = 0.6  # in the same place and of the same size, whatever else has come
_SAME_TRUNK_SHARE = 0.7


def match_detections(
    tracklets: Sequence[Tracklet], detections: Sequence[Detection], entered: Collection[Tracklet]
) -> dict[Tracklet, int]:
    """Greedily, the index of each track's detection. Something has come to those `entered`.

    Those who are known choose first, unless what has come to them may have a face of its own.
    """
    intruded = {one for one in tracklets if one in entered or one.ambiguity}
    pairs = [
        ((one.is_somebody and one not in intruded, detection.checked, share), one, index)
        for one in tracklets
        if one.kind is TrackKind.PERSON and one.state is not TrackState.GONE
        for index, detection in enumerate(detections)
        if (share := overlap(one.regions, detection)) > MIN_OVERLAP
        and _may_be(one, detection, is_intruded=one in intruded)
    ]
    matches: dict[Tracklet, int] = {}
    for _, one, index in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        if one not in matches and index not in matches.values():
            matches[one] = index
    return matches


def _may_be(one: Tracklet, detection: Detection, *, is_intruded: bool) -> bool:
    """A face that has come in from outside is not that of somebody who lay still."""
    if not one.is_somebody:
        return True
    if not (detection.checked or detection.plausible or one.is_partly_recognised):
        return False  # an empty seat gives doubtful detections too
    is_near = one.regions.overlap(detection) > SAME_PERSON_IOU
    if not is_intruded:
        return is_near or one.motion.head_match < SAME_THING
    if one.has_stopped or one.ambiguity is Ambiguity.DISPLACED:
        return one.regions.face.iou(detection.face) >= _SAME_FACE_IOU and one.is_partly_recognised
    # Whoever comes before somebody is nearer, and so has a larger face that hides theirs.
    is_before = detection.face.size >= NEARER * one.regions.face.size
    return one.is_under_way or (is_near and (not is_before or one.motion.head_match >= UNCHANGED))


def has_face(one: Tracklet, face: Tracklet, scene: SceneMemory) -> bool:
    """Whether a face that has just been confirmed is this known track's."""
    if one.regions.face:
        if one.seen_at == face.seen_at:  # detected twice over
            return overlap(one.regions, face.regions) > 2 * MIN_OVERLAP
        if not is_of_a_size(one.regions, face.regions):
            return False
        if one.is_under_way and not one.is_recognised:
            return True
    share = share_of_smaller(one.regions.body, reach(face.regions))
    if one.ambiguity or share <= 0.5:
        return False
    return not (one.snapshot and scene.is_entered(face.regions.body, one.snapshot, one.length))


def shares_trunk(face: Tracklet, known: Sequence[Tracklet]) -> bool:
    """A hand or a cat that passes for a head is given the trunk of whoever lies beside it."""
    return any(
        not one.has_changed
        and one.regions.face
        and share_within(face.regions.chest, one.regions.chest) > _SAME_TRUNK_SHARE
        for one in known
    )


def breathes_at(one: Tracklet, place: Tracklet) -> bool:
    """Whether a breath that the search has found is this track's."""
    centre = place.regions.body.centre
    if one.is_vacant:
        return bool(one.is_listed and one.regions.body.contains(centre))
    if not one.is_somebody or any(box.contains(centre) for box in one.intrusion.boxes):
        return False
    if one.key == place.shares_breaths_with and not one.has_stopped:
        return True
    # Somebody who has turned over may breathe a little way off; one who lies as before cannot.
    within = (
        one.length if one.kind in (TrackKind.PERSON, TrackKind.BODY) else one.regions.body.scaled(4)
    )
    return bool((within if one.has_changed else one.regions.body).contains(centre))
