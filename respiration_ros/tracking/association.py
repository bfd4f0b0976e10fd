"""Data association: which track a detection, a new face or a newly found breath belongs to."""

from collections.abc import Collection, Iterable, Sequence
from typing import TypeVar

from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import Ambiguity, TrackState
from respiration_ros.detection.detector import SAME_PERSON_IOU, Detection
from respiration_ros.imaging.region_motion import MIN_MATCH
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.appearance import UNCHANGED_CORRELATION
from respiration_ros.tracking.overlap import (
    IN_FRONT_SIZE_RATIO,
    MIN_OVERLAP,
    breathing_region,
    has_similar_face_size,
    overlap,
    share_of_smaller,
    share_within,
)
from respiration_ros.tracking.tracklet import Tracklet

Left = TypeVar("Left")
Right = TypeVar("Right")

# Faces that overlap this much have the same place and size, whatever else has come.
_SAME_FACE_IOU = 0.6
_SAME_TRUNK_SHARE = 0.7


def match_greedily(pairs: Iterable[tuple[tuple[float, ...], Left, Right]]) -> dict[Left, Right]:
    """Returns a one-to-one assignment from (score, left, right), taking high scores first."""
    matches: dict[Left, Right] = {}
    for _, left, right in sorted(pairs, key=lambda pair: pair[0], reverse=True):
        if left not in matches and right not in matches.values():
            matches[left] = right
    return matches


def match_detections(
    tracklets: Sequence[Tracklet], detections: Sequence[Detection], approached: Collection[Tracklet]
) -> dict[Tracklet, int]:
    """Returns the index of the detection for each track that gets one.

    `approached` are the tracks to which something has come from the picture's edge. Known people
    choose first, except those and the ambiguous ones, whose visitor may have a face of its own.
    """
    contested = {tracklet for tracklet in tracklets if tracklet in approached or tracklet.ambiguity}
    pairs = []
    for tracklet in tracklets:
        if tracklet.kind is not TrackKind.PERSON or tracklet.state is TrackState.GONE:
            continue
        is_contested = tracklet in contested
        has_priority = tracklet.is_somebody and not is_contested
        for index, detection in enumerate(detections):
            share = overlap(tracklet.regions, detection)
            if share > MIN_OVERLAP and _passes_gate(tracklet, detection, is_contested=is_contested):
                pairs.append(((has_priority, detection.checked, share), tracklet, index))
    return match_greedily(pairs)


def _passes_gate(tracklet: Tracklet, detection: Detection, *, is_contested: bool) -> bool:
    """Whether an overlapping detection may be associated with this track.

    The gate keeps a face that has come in from outside off the track of somebody who lay still.
    """
    if not tracklet.is_somebody:
        return True
    if not (detection.checked or detection.plausible or tracklet.is_partly_recognised):
        return False  # An empty seat gives weak detections too.
    regions, head_match = tracklet.regions, tracklet.motion.head_match
    is_near = regions.overlap(detection) > SAME_PERSON_IOU
    if not is_contested:
        return is_near or head_match < MIN_MATCH
    if tracklet.has_stopped or tracklet.ambiguity is Ambiguity.DISPLACED:
        return regions.face.iou(detection.face) >= _SAME_FACE_IOU and tracklet.is_partly_recognised
    # Somebody in front is nearer to the camera, and so has a larger face that hides the track's.
    is_in_front = detection.face.size >= IN_FRONT_SIZE_RATIO * regions.face.size
    return tracklet.is_travelling or (
        is_near and (not is_in_front or head_match >= UNCHANGED_CORRELATION)
    )


def owns_face(known: Tracklet, new: Tracklet, scene: SceneMemory) -> bool:
    """Whether a new track's face, which is about to be confirmed, belongs to a known track."""
    if known.regions.face:
        if known.seen_at == new.seen_at:  # The same person may have been detected twice.
            return overlap(known.regions, new.regions) > 2 * MIN_OVERLAP
        if not has_similar_face_size(known.regions, new.regions):
            return False
        if known.is_travelling and not known.is_recognised:
            return True
    share = share_of_smaller(known.regions.body, breathing_region(new.regions))
    if known.ambiguity or share <= 0.5:
        return False
    # A face that has come in from the picture's edge is a visitor's.
    snapshot = known.reference_snapshot
    return not (snapshot and scene.is_approached(new.regions.body, snapshot, known.full_body))


def shares_trunk(new: Tracklet, known: Sequence[Tracklet]) -> bool:
    """Whether a new face claims the chest of a known person, who looks unchanged.

    The detector gives a hand or a cat that passes for a head the trunk of whoever lies beside it.
    """
    return any(
        not other.has_changed
        and other.regions.face
        and share_within(new.regions.chest, other.regions.chest) > _SAME_TRUNK_SHARE
        for other in known
    )


def owns_breath(tracklet: Tracklet, place: Tracklet) -> bool:
    """Whether the breath that the search has found at `place` belongs to this track."""
    centre, body = place.regions.body.centre, tracklet.regions.body
    if tracklet.is_vacant_zone:
        return bool(tracklet.is_published and body.contains(centre))
    if not tracklet.is_somebody or any(box.contains(centre) for box in tracklet.intrusion.boxes):
        return False
    if tracklet.key == place.shares_breaths_with and not tracklet.has_stopped:
        return True
    if not tracklet.has_changed:
        return bool(body.contains(centre))
    # Somebody who has turned over may breathe a little way off.
    has_body_box = tracklet.kind in (TrackKind.PERSON, TrackKind.BODY)
    return bool((tracklet.full_body if has_body_box else body.scaled(4)).contains(centre))
