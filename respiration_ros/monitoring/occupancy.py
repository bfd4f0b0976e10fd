"""One zone's occupancy, and whether somebody was left behind in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from respiration_ros.core import reasons
from respiration_ros.core.records import State
from respiration_ros.core.status import AlertKind, Occupancy, ZoneStatus
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.occupant import Occupant

_ALIVE_S = 10.0  # for which a sign of life holds; a pause or a glance is shorter
_SEARCH_S = 12.0  # of good view; somebody under a blanket is found by then
_CONFIRMED_S = 2.0  # somebody is there before they count as left behind
_UNSEEN = (reasons.OUT_OF_SIGHT, reasons.COVERED)


@dataclass(frozen=True)
class Others:
    """Who counts in a zone besides those who are being measured."""

    attendants: Sequence[int]  # ids
    breathless: bool  # somebody stopped breathing here and was then lost, so it cannot be empty


class ZoneWatch:
    def __init__(self, name: str, now: float, alerts: Alerts) -> None:
        self.status = ZoneStatus(name, Occupancy.UNKNOWN, (), alerts.stamp)
        self._alerts = alerts
        self._alert_id: int | None = None
        self._doubted_at = now
        self._taken_at, self._vacant_at = -inf, now

    def update(
        self,
        now: float,
        occupants: Sequence[Occupant],
        others: Others,
        *,
        sees: bool,
        searched: bool,
        armed: bool,
    ) -> None:
        """The camera `sees`, and has `searched` the whole picture without finding anybody."""
        somebody = [one for one in occupants if one.is_somebody]
        self._taken_at = (
            now if somebody or others.attendants or others.breathless else self._taken_at
        )
        self._doubted_at = self._doubted_at if sees else now
        occupancy = self._judged(now, occupants, searched) if sees else Occupancy.UNKNOWN
        if sees and others.attendants and occupancy is not Occupancy.ALIVE:
            occupancy = Occupancy.OCCUPIED
        since = self.status.since
        if occupancy is not self.status.occupancy:
            since = self._alerts.stamp
        ids = tuple(sorted([*others.attendants, *(one.vitals.subject_id for one in somebody)]))
        self.status = ZoneStatus(self.status.name, occupancy, ids, since)
        self._check_left_behind(now, armed)

    def close(self) -> None:
        self._alerts.end(self._alert_id)
        self._alert_id = None

    def _judged(self, now: float, occupants: Sequence[Occupant], searched: bool) -> Occupancy:
        in_sight = [
            one for one in occupants if one.is_somebody and one.vitals.reason not in _UNSEEN
        ]
        if any(now - one.alive_at < _ALIVE_S for one in in_sight):
            return Occupancy.ALIVE
        if in_sight:
            return Occupancy.OCCUPIED
        # What is left is people out of sight, and watched regions.
        if any(one.vitals.state is not State.NO_BREATH_FOUND for one in occupants):
            return Occupancy.UNKNOWN
        has_looked = searched or now - self._doubted_at >= _SEARCH_S
        is_empty = has_looked and now - self._taken_at >= _SEARCH_S
        return Occupancy.EMPTY if is_empty else Occupancy.UNKNOWN

    def _check_left_behind(self, now: float, armed: bool) -> None:
        status = self.status
        if status.occupancy not in (Occupancy.OCCUPIED, Occupancy.ALIVE):
            self._vacant_at = now
        if not armed or status.occupancy is Occupancy.EMPTY:
            self.close()
        elif self._alert_id is None and self._vacant_at < now:
            is_alive = status.occupancy is Occupancy.ALIVE
            if is_alive or now - self._vacant_at >= _CONFIRMED_S:
                detail = "somebody is there" + ", and alive" * is_alive
                self._alert_id = self._alerts.begin(
                    AlertKind.LEFT_BEHIND, detail, status.subject_ids[0], status.name
                )
