"""Puts tracks in zones, gives each watched zone a track, and says which zones were searched."""

from collections.abc import Sequence

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Role, TrackKind
from respiration_ros.core.records.tracks import FIRST_SEARCH_S, TrackState
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.overlap import zone_of
from respiration_ros.tracking.tracker import Tracker
from respiration_ros.tracking.tracklet import Tracklet

_WHOLE_PICTURE = Zone("", (0, 0, 1, 1))
# Seconds of a good view in which somebody who breathes would have been found: after
# something has changed in the zone, and while something there may yet be somebody.
_SEARCH_S, _LONGEST_SEARCH_S = 25.0, 38.0
_DETECTION_S = 3.5  # until anybody in plain view has been detected
SETTLED_S = 2.0  # without a change


class Zoning:
    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._search_began: dict[Zone, float] = {}
        self._taken_at: dict[str, float] = {}

    def place(self, zones: Sequence[Zone], picture: Picture, *, detects: bool) -> None:
        """A watched zone is a subject while nobody else is in it, once a detector has looked."""
        tracker, stamp, shape = self._tracker, picture.stamp, picture.intensity.shape
        for one in tracker.known:
            self._place(one, zones, picture)
        watched = [zone for zone in zones if zone.watch]
        tracker.tracklets = [
            one for one in tracker.tracklets if not one.is_vacant or one.zone in watched
        ]
        self._taken_at = {zone.name: self._taken_at.get(zone.name, stamp) for zone in watched}
        for zone in watched:
            inside = [one for one in tracker.known if one.zone == zone]
            own = next(
                (one for one in tracker.tracklets if one.is_vacant and one.zone == zone), None
            )
            if own is None:
                box = zone.box(shape)
                own = tracker.add(TrackKind.WATCHED, Detection(1.0, box, chest=box), stamp)
                own.zone = zone
            is_taken = any(one.role is Role.MONITORED for one in inside)
            if is_taken:
                self._taken_at[zone.name] = stamp
            own.is_measured = not is_taken
            own.is_listed = not is_taken and (
                not detects or own.is_listed or stamp - self._taken_at[zone.name] >= _DETECTION_S
            )
            own.id = own.id or (next(tracker.ids) if own.is_listed else 0)

    def has_settled_since(self, looked_at: float, stamp: float) -> bool:
        """Whether some zone has changed after `looked_at`, and has come to rest again."""
        return any(looked_at < at <= stamp - SETTLED_S for at in self._search_began.values())

    def searched(
        self,
        zones: Sequence[Zone],
        picture: Picture,
        scene: SceneMemory,
        looked_at: float,
        untracked: Sequence[Box],
        *,
        sees: bool,
    ) -> frozenset[str]:
        """The names of the zones in which anybody would have been found by now.

        The second opinion last `looked_at` that stamp, and saw these `untracked` people or limbs.
        """
        stamp, shape = picture.stamp, picture.intensity.shape
        first = stamp + FIRST_SEARCH_S - _SEARCH_S
        began = self._search_began
        self._search_began = began = {
            one: began.get(one, first) for one in (_WHOLE_PICTURE, *zones)
        }
        doubtful = [
            one.regions.body.centre
            for one in self._tracker.tracklets
            if one.state is TrackState.TENTATIVE
            and (one.kind is TrackKind.PLACE or one.regions.plausible)
        ]
        unsearched = set()
        for zone in began:
            box = zone.box(shape)
            if not sees or scene.is_disturbed(box):
                began[zone] = stamp
            needed_s = _LONGEST_SEARCH_S if any(map(box.contains, doubtful)) else _SEARCH_S
            is_open = looked_at < began[zone] or any(map(box.intersection, untracked))
            unsearched |= {zone.name} if is_open or stamp - began[zone] < needed_s else set()
        return frozenset(zone.name for zone in began) - unsearched

    @staticmethod
    def _place(one: Tracklet, zones: Sequence[Zone], picture: Picture) -> None:
        before, shape = one.zone, picture.intensity.shape
        if not one.is_outside(shape):
            one.zone = zone_of(one.regions, zones, shape, before)
        one.zoned_at = picture.stamp if one.zone else one.zoned_at
        if one.kind is TrackKind.WATCHED and not (one.zone and one.zone.watch):
            one.kind, one.place = TrackKind.PLACE, one.regions.body
        # Only somebody who is seen outside the zones stops being monitored.
        if one.state is TrackState.CONFIRMED or one.zone:
            one.role = one.regions.role if one.zone or not zones else Role.ATTENDANT
