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
# After a change in a zone, anybody who breathes there is found within this time of a good view.
_SEARCH_S = 25.0
# The search takes this long while a tentative track in the zone may yet be confirmed.
_EXTENDED_SEARCH_S = 38.0
# Anybody in plain view is detected within this time.
_DETECTION_S = 3.5
# A region has settled once it has not changed for this long.
SETTLED_S = 2.0


class Zoning:
    """Relates the tracker's tracks to the zones, and times the search of each zone."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        self._search_started_at: dict[Zone, float] = {}
        # When each watched zone last held somebody who is monitored, or else when it was added.
        self._occupied_at: dict[str, float] = {}

    def assign_zones(self, zones: Sequence[Zone], picture: Picture, *, has_detector: bool) -> None:
        """Sets the zone and role of each known track, and keeps a track for each watched zone.

        A watched zone is published as a subject while nobody who is monitored is in it, once the
        detector has had time to find such a person.
        """
        tracker, stamp, shape = self._tracker, picture.stamp, picture.intensity.shape
        for tracklet in tracker.known:
            _assign_zone(tracklet, zones, picture)
        watched = [zone for zone in zones if zone.watch]
        tracker.tracklets = [
            tracklet
            for tracklet in tracker.tracklets
            if not tracklet.is_vacant_zone or tracklet.zone in watched
        ]
        self._occupied_at = {zone.name: self._occupied_at.get(zone.name, stamp) for zone in watched}
        for zone in watched:
            inside = [tracklet for tracklet in tracker.tracklets if tracklet.zone == zone]
            vacant = next((tracklet for tracklet in inside if tracklet.is_vacant_zone), None)
            if vacant is None:
                box = zone.box(shape)
                vacant = tracker.add(TrackKind.WATCHED, Detection(1.0, box, chest=box), stamp)
                vacant.zone = zone
            is_occupied = any(one.is_somebody and one.role is Role.MONITORED for one in inside)
            if is_occupied:
                self._occupied_at[zone.name] = stamp
            has_waited = not has_detector or stamp - self._occupied_at[zone.name] >= _DETECTION_S
            vacant.is_measured = not is_occupied
            vacant.is_published = not is_occupied and (vacant.is_published or has_waited)
            if vacant.is_published and not vacant.id:
                vacant.id = next(tracker.ids)

    def has_settled_since(self, since: float, stamp: float) -> bool:
        """Whether some zone has changed after `since`, and has come to rest again by `stamp`."""
        return any(since < start <= stamp - SETTLED_S for start in self._search_started_at.values())

    def searched(
        self,
        zones: Sequence[Zone],
        picture: Picture,
        scene: SceneMemory,
        opinion_stamp: float,
        untracked: Sequence[Box],
        *,
        can_search: bool,
    ) -> frozenset[str]:
        """Returns the names of the zones in which anybody would have been found by this time.

        The name of the whole picture is "". `opinion_stamp` is that of the picture which the second
        opinion last judged, and `untracked` are the people or limbs in it that have no track. The
        search of a zone starts again when the zone changes, and whenever `can_search` is false.
        """
        stamp, shape = picture.stamp, picture.intensity.shape
        # The start for a new zone is backdated, so that its search takes only FIRST_SEARCH_S.
        backdated = stamp + FIRST_SEARCH_S - _SEARCH_S
        self._search_started_at = started_at = {
            zone: self._search_started_at.get(zone, backdated) for zone in (_WHOLE_PICTURE, *zones)
        }
        candidates = [
            tracklet.regions.body.centre
            for tracklet in self._tracker.tracklets
            if tracklet.state is TrackState.TENTATIVE
            and (tracklet.kind is TrackKind.PLACE or tracklet.regions.plausible)
        ]
        unsearched = set()
        for zone in started_at:
            box = zone.box(shape)
            if not can_search or scene.is_disturbed(box):
                started_at[zone] = stamp
            needed_s = _EXTENDED_SEARCH_S if any(map(box.contains, candidates)) else _SEARCH_S
            if (
                opinion_stamp < started_at[zone]
                or any(map(box.intersection, untracked))
                or stamp - started_at[zone] < needed_s
            ):
                unsearched.add(zone.name)
        return frozenset(zone.name for zone in started_at) - unsearched


def _assign_zone(tracklet: Tracklet, zones: Sequence[Zone], picture: Picture) -> None:
    shape = picture.intensity.shape
    if not tracklet.is_outside(shape):
        tracklet.zone = zone_of(tracklet.regions, zones, shape, tracklet.zone)
    if tracklet.zone:
        tracklet.in_zone_at = picture.stamp
    if tracklet.kind is TrackKind.WATCHED and not (tracklet.zone and tracklet.zone.watch):
        tracklet.kind, tracklet.place = TrackKind.PLACE, tracklet.regions.body
    # Only somebody who is seen outside the zones stops being monitored.
    if tracklet.state is TrackState.CONFIRMED or tracklet.zone:
        tracklet.role = tracklet.regions.role if tracklet.zone or not zones else Role.ATTENDANT
