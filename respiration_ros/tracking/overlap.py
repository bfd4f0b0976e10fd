"""When two sets of regions are of one body, how far a body reaches, and which zone holds it."""

from collections.abc import Sequence
from typing import Protocol

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.core.records.tracks import Track, TrackState

MIN_OVERLAP = 0.15
MASKED_SHARE = 0.5  # of a body; with more of it behind something, the rest may show no breath
NEARER = 1.25  # times another's face: somebody with a face so large is in front
_FACE_RATIOS = (0.55, 1.8)  # somebody much nearer or farther in the same place is somebody else
_TO_ENTER, _TO_STAY = 0.5, 0.15  # shares of the chest within a zone


class Regions(Protocol):
    @property
    def body(self) -> Box: ...
    @property
    def face(self) -> Box: ...
    @property
    def chest(self) -> Box: ...


def overlap(one: Regions, other: Regions) -> float:
    """0 to 1, of regions with faces. From MIN_OVERLAP on, the two may be the same body."""
    if not is_of_a_size(one, other):
        return 0.0
    # A head can move by more than its own size between looks, while the body hardly does.
    return max(one.face.scaled(1.5).iou(other.face.scaled(1.5)), 0.5 * one.body.iou(other.body))


def is_of_a_size(one: Regions, other: Regions) -> bool:
    return _FACE_RATIOS[0] < one.face.size / other.face.size < _FACE_RATIOS[1]


def share_within(part: Box, whole: Box) -> float:
    return part.intersection(whole).area / max(part.area, 1)


def share_of_smaller(one: Box, other: Box) -> float:
    return max(share_within(one, other), share_within(other, one))


def reach(regions: Regions) -> Box:
    """Arms and belly breathe too. They are neither the camera's motion nor somebody else."""
    if not regions.face:
        return Box.holding(regions.body, (regions.chest or regions.body).scaled(1.5))
    if not regions.chest:
        return regions.body
    chest = regions.chest.scaled(1.45)
    lap_x, lap_y = map(round, 2 * chest.centre - regions.face.centre)
    return Box.holding(regions.body, chest, Box(lap_x, lap_y, 1, 1))


def head_to_foot(regions: Regions) -> Box:
    if not (regions.face and regions.chest):
        return reach(regions)
    legs = regions.chest.shifted(2 * (regions.chest.centre - regions.face.centre))
    return Box.holding(reach(regions), legs)


def reach_of(track: Track) -> Box:
    """A watched zone that shows nobody reaches as far as its edge."""
    if track.kind is not TrackKind.WATCHED:
        return reach(track)
    return track.extent.scaled(1.5) if track.is_somebody else track.body


def head_of(track: Track) -> Box:
    """A head that sways slowly passes for a breath, unless it is read beside its trunk."""
    return track.face.scaled(1.15) if track.state is TrackState.CONFIRMED else Box()


def not_background(subject: Subject) -> Box:
    """Where the picture does not show the camera's own motion."""
    return subject.body if subject.kind is TrackKind.WATCHED else reach(subject)


def zone_of(
    regions: Regions, zones: Sequence[Zone], shape: tuple[int, ...], before: Zone | None = None
) -> Zone | None:
    """Somebody on the edge of the zone that they were in `before` stays in it."""
    trunk = regions.chest or regions.face or regions.body
    # Without a face, the box may hold the whole body and be larger than a zone drawn on the chest.
    share = share_within if regions.face else share_of_smaller
    shares = {zone: share(trunk.clipped(shape), zone.box(shape)) for zone in zones}
    own = next((zone for zone in zones if before and zone.name == before.name), None)
    best = max(zones, key=lambda zone: (shares[zone], zone is own), default=None)
    if best and shares[best] >= _TO_ENTER:
        return best
    return own if own and shares[own] >= _TO_STAY else None
