"""One zone's occupancy, and whether somebody was left behind in it."""

from collections.abc import Sequence

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.scene_objects import Category
from respiration_ros.core.records.status import AlertKind, Occupancy, ZoneStatus
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import FIRST_SEARCH_S, TrackState
from respiration_ros.core.records.vitals import State
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.occupant import Occupant

_CONFIRMED_S = 2.0  # somebody is there before they count as left behind


class ZoneWatch:
    """Of a zone, or else of all that lies outside the zones."""

    def __init__(self, name: str, alerts: Alerts) -> None:
        self.status = ZoneStatus(name, Occupancy.UNKNOWN, (), alerts.stamp)
        self.alert_id: int | None = None
        self.alert_is_for = Category.PERSON
        self.has_animal = False  # that has been left behind
        self._was_left = False  # somebody has been there, and can only have been seen to go
        self._alerts = alerts
        self._zone: Zone | None = None
        self._drawn_at = -FIRST_SEARCH_S

    def draw(self, zone: Zone | None, now: float) -> None:
        """The tracker may hear of a new region later, and its earlier search must not count."""
        if zone and self._zone and zone.region != self._zone.region:
            self._drawn_at, self._was_left = now, False
        self._zone = zone

    def update(
        self, now: float, inside: Sequence[Occupant], *, sees: bool, searched: bool, armed: bool
    ) -> None:
        """The camera `sees`, and the tracker has `searched` the zone."""
        people = [one for one in inside if one.entry.is_somebody]
        self._was_left |= any(one.track.state is TrackState.CONFIRMED for one in people)
        if not sees or any(one.track.state is TrackState.HIDDEN for one in people):
            occupancy = Occupancy.UNKNOWN
        elif people:
            measured = [one for one in people if one.track.is_monitored] or people
            all_alive = all(one.is_alive(now) for one in measured)
            occupancy = Occupancy.ALIVE if all_alive else Occupancy.OCCUPIED
        elif self.has_animal:
            occupancy = Occupancy.OCCUPIED
        elif searched and now - self._drawn_at >= FIRST_SEARCH_S and self._is_vacant(inside):
            occupancy = Occupancy.EMPTY
        else:
            occupancy = Occupancy.UNKNOWN
        since = self.status.since if occupancy is self.status.occupancy else self._alerts.stamp
        ids = tuple(sorted({one.entry.id for one in people} - {0}))
        self.status = ZoneStatus(self.status.name, occupancy, ids, since)
        if not armed or occupancy is Occupancy.EMPTY:
            self._alerts.end(self.alert_id)
            self.alert_id = None
        else:
            self._check_left_behind(now, people)

    def _is_vacant(self, watchers: Sequence[Occupant]) -> bool:
        """In a watched zone somebody may lie unseen, unless whoever lay there was seen to go."""
        own = [one for one in watchers if one.track.kind is TrackKind.WATCHED]
        if any(one.track.state is not TrackState.TENTATIVE for one in own):
            return False
        is_watched = bool(own) or bool(self._zone and self._zone.watch)
        return (
            not is_watched
            or self._was_left
            or any(one.state is State.NO_BREATH_FOUND for one in own)
        )

    def _check_left_behind(self, now: float, people: Sequence[Occupant]) -> None:
        """A person's alert takes the place of an animal's, which may have been acknowledged."""
        if self.alert_id is not None and self.alert_is_for is not Category.ANIMAL:
            return
        for one in people:
            if one.is_alive(now) or now - one.arrived_at >= _CONFIRMED_S:
                detail = "somebody is there" + ", and alive" * one.is_alive(now)
                detail = (
                    "somebody was not seen to go"
                    if one.track.state is TrackState.HIDDEN
                    else detail
                )
                self._begin(Category.PERSON, detail, one.entry.id)
                return
        if self.has_animal and self.alert_id is None:
            self._begin(Category.ANIMAL, "an animal is there", 0)

    def _begin(self, category: Category, detail: str, id_: int) -> None:
        self._alerts.end(self.alert_id)
        self.alert_is_for = category
        self.alert_id = self._alerts.begin(AlertKind.LEFT_BEHIND, detail, id_, self.status.name)
