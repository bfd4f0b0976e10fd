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

# Somebody who gives no sign of life must be present for this long to count as left behind.
_MIN_PRESENCE_S = 2.0


class ZoneMonitor:
    """Keeps the occupancy and the `left_behind` alert of one zone.

    The one with an empty name covers all that lies outside the zones.
    """

    def __init__(self, name: str, alerts: Alerts) -> None:
        self.status = ZoneStatus(name, Occupancy.UNKNOWN, (), alerts.stamp)
        self.alert_id: int | None = None
        self.alert_is_for = Category.PERSON
        self.has_animal = False  # the owner sets this while armed and an animal is in the zone
        # Somebody who vanishes stays in the zone as hidden. So if it has held a person and holds
        # none now, they were seen to go.
        self._has_held_person = False
        self._alerts = alerts
        self._zone: Zone | None = None
        self._region_changed_at = -FIRST_SEARCH_S

    def set_zone(self, zone: Zone | None, now: float) -> None:
        """Takes the zone's current definition. A changed region cannot be `empty` for a while.

        The tracker may receive the new region later than the monitor does, and its search of the
        old one must not count.
        """
        if zone and self._zone and zone.region != self._zone.region:
            self._region_changed_at, self._has_held_person = now, False
        self._zone = zone

    def update(
        self,
        now: float,
        inside: Sequence[Occupant],
        *,
        has_good_view: bool,
        is_searched: bool,
        armed: bool,
    ) -> None:
        """Decides `status` from the occupants `inside` the zone, and raises or ends the alert.

        `is_searched` says that anybody who breathes in the zone would have been found by now.
        """
        people = [occupant for occupant in inside if occupant.entry.is_somebody]
        track_states = {person.track.state for person in people}
        self._has_held_person |= TrackState.CONFIRMED in track_states
        is_search_current = is_searched and now - self._region_changed_at >= FIRST_SEARCH_S
        if not has_good_view or TrackState.HIDDEN in track_states:
            occupancy = Occupancy.UNKNOWN
        elif people:
            measured = [person for person in people if person.track.is_monitored] or people
            all_alive = all(person.is_alive(now) for person in measured)
            occupancy = Occupancy.ALIVE if all_alive else Occupancy.OCCUPIED
        elif self.has_animal:
            occupancy = Occupancy.OCCUPIED
        elif is_search_current and self._is_vacant(inside):
            occupancy = Occupancy.EMPTY
        else:
            occupancy = Occupancy.UNKNOWN
        since = self.status.since if occupancy is self.status.occupancy else self._alerts.stamp
        ids = tuple(sorted({person.entry.id for person in people} - {0}))
        self.status = ZoneStatus(self.status.name, occupancy, ids, since)
        if not armed or occupancy is Occupancy.EMPTY:
            self._alerts.end(self.alert_id)
            self.alert_id = None
        else:
            self._check_left_behind(now, people)

    def _is_vacant(self, inside: Sequence[Occupant]) -> bool:
        """Whether a searched zone in which no person is known may be called empty.

        Somebody may lie unseen in a watched zone. So it also needs its own track to have found no
        breath, or whoever lay there to have been seen to go.
        """
        own = [occupant for occupant in inside if occupant.track.kind is TrackKind.WATCHED]
        if any(occupant.track.state is not TrackState.TENTATIVE for occupant in own):
            return False
        is_watched = bool(own) or bool(self._zone and self._zone.watch)
        return (
            not is_watched
            or self._has_held_person
            or any(occupant.state is State.NO_BREATH_FOUND for occupant in own)
        )

    def _check_left_behind(self, now: float, people: Sequence[Occupant]) -> None:
        # A person's alert takes the place of an animal's, which may have been acknowledged.
        if self.alert_id is not None and self.alert_is_for is not Category.ANIMAL:
            return
        for person in people:
            if person.is_alive(now) or now - person.arrived_at >= _MIN_PRESENCE_S:
                if person.track.state is TrackState.HIDDEN:
                    detail = "somebody was not seen to go"
                elif person.is_alive(now):
                    detail = "somebody is there, and alive"
                else:
                    detail = "somebody is there"
                self._begin(Category.PERSON, detail, person.entry.id)
                return
        if self.has_animal and self.alert_id is None:
            self._begin(Category.ANIMAL, "an animal is there", 0)

    def _begin(self, category: Category, detail: str, id_: int) -> None:
        self._alerts.end(self.alert_id)
        self.alert_is_for = category
        self.alert_id = self._alerts.begin(AlertKind.LEFT_BEHIND, detail, id_, self.status.name)
