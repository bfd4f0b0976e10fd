"""The geometry of bodies: how much two overlap, how far one extends, and which zone holds it."""

from collections.abc import Sequence
from typing import Protocol

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.core.records.tracks import Track, TrackState

# Above this value of `overlap`, two sets of regions may be of the same body.
MIN_OVERLAP = 0.15
# With more than this share of a body behind something, the rest may show no breath.
MASKED_SHARE = 0.5
# Somebody who appears this many times as large as another is in front of them.
IN_FRONT_SIZE_RATIO = 1.25
# Outside this range, a face in the same place is much nearer or farther, and so somebody else's.
_FACE_SIZE_RATIOS = (0.55, 1.8)
# The shares of the chest that must lie within a zone. The gap between them gives hysteresis.
_MIN_SHARE_TO_ENTER, _MIN_SHARE_TO_STAY = 0.5, 0.15


class Regions(Protocol):
    """Anything that has a person's boxes, such as a detection, a subject or a track."""

    @property
    def body(self) -> Box: ...
    @property
    def face(self) -> Box: ...
    @property
    def chest(self) -> Box: ...


def overlap(one: Regions, other: Regions) -> float:
    """Returns a similarity from 0 to 1 for association. Both must have a face."""
    if not has_similar_face_size(one, other):
        return 0.0
    # A head can move by more than its own size between cycles, while the body hardly does.
    return max(one.face.scaled(1.5).iou(other.face.scaled(1.5)), 0.5 * one.body.iou(other.body))


def has_similar_face_size(one: Regions, other: Regions) -> bool:
    return _FACE_SIZE_RATIOS[0] < one.face.size / other.face.size < _FACE_SIZE_RATIOS[1]


def share_within(part: Box, whole: Box) -> float:
    """Returns the share of the area of `part` that lies in `whole`, from 0 to 1."""
    return part.intersection(whole).area / max(part.area, 1)


def share_of_smaller(one: Box, other: Box) -> float:
    """Returns the share of the smaller box that lies in the larger, from 0 to 1."""
    return max(share_within(one, other), share_within(other, one))


def breathing_region(regions: Regions) -> Box:
    """Returns the box of all that moves with a person's breath, including the arms and the belly.

    Motion in it is neither the camera's nor somebody else's.
    """
    if not regions.face:
        return Box.union(regions.body, (regions.chest or regions.body).scaled(1.5))
    if not regions.chest:
        return regions.body
    chest = regions.chest.scaled(1.45)
    lap_x, lap_y = map(round, 2 * chest.centre - regions.face.centre)
    return Box.union(regions.body, chest, Box(lap_x, lap_y, 1, 1))


def full_body_box(regions: Regions) -> Box:
    """Returns the breathing region, extended away from the head to where the legs should be."""
    if not (regions.face and regions.chest):
        return breathing_region(regions)
    legs = regions.chest.shifted(2 * (regions.chest.centre - regions.face.centre))
    return Box.union(breathing_region(regions), legs)


def breathing_region_of(track: Track) -> Box:
    """Returns the breathing region of a track. That of a vacant watched zone is the whole zone."""
    if track.kind is not TrackKind.WATCHED:
        return breathing_region(track)
    return track.extent.scaled(1.5) if track.is_somebody else track.body


def head_of(track: Track) -> Box:
    """Returns the box around a confirmed track's head, or else an empty box.

    A head that sways slowly passes for a breath, unless it is read together with its trunk.
    """
    return track.face.scaled(1.15) if track.state is TrackState.CONFIRMED else Box()


def foreground_box(subject: Subject) -> Box:
    """Returns the box to leave out when the camera's own motion is measured."""
    return subject.body if subject.kind is TrackKind.WATCHED else breathing_region(subject)


def zone_of(
    regions: Regions, zones: Sequence[Zone], shape: tuple[int, ...], before: Zone | None = None
) -> Zone | None:
    """Returns the zone that holds most of the trunk in a picture of this shape, or None.

    Somebody on the edge of the zone that they were in `before` stays in it.
    """
    trunk = regions.chest or regions.face or regions.body
    # Without a face, the box may hold the whole body and be larger than a zone drawn on the chest.
    share = share_within if regions.face else share_of_smaller
    shares = {zone: share(trunk.clipped(shape), zone.box(shape)) for zone in zones}
    previous = next((zone for zone in zones if before and zone.name == before.name), None)
    best = max(zones, key=lambda zone: (shares[zone], zone is previous), default=None)
    if best and shares[best] >= _MIN_SHARE_TO_ENTER:
        return best
    return previous if previous and shares[previous] >= _MIN_SHARE_TO_STAY else None
