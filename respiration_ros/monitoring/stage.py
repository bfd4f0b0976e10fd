"""Vital signs in, status out."""

from math import inf, isnan, nan

from respiration_ros.core.records import Role, State, Subject, Subjects, Vitals
from respiration_ros.core.settings import Settings
from respiration_ros.core.status import AlertKind, Occupancy, Status
from respiration_ros.monitoring.alerts import Alerts
from respiration_ros.monitoring.input_watch import InputWatch, is_down
from respiration_ros.monitoring.occupancy import Others, ZoneWatch
from respiration_ros.monitoring.occupant import Occupant

_HEARD_S = 2.6  # vital signs come once a second
_REMEMBERED_S = 30.0  # somebody lost who has no alert
_GONE_S = 60.0  # of good view without somebody, after which acknowledging ends their alerts
_LONGEST_GAP_S = 30.0  # that a leap of the stamps counts as
_SAME_ID_S = 5.0  # for which somebody lost is looked for in their place, before their id will do


class MonitorStage:
    """Durations are on a time of its own, which follows the stamps but never leaps or goes back."""

    def __init__(self, settings: Settings) -> None:
        self.alerts = Alerts()
        self.simulated = False
        self._now, self._stamp = 0.0, nan
        self._subjects: dict[int, Subject] = {}
        self._attendants: list[Subject] = []
        self._followed_at, self._was_working = -inf, False
        self._latest: dict[int, tuple[float, Vitals]] = {}  # by id, after the time it was heard
        self._present: dict[int, Occupant] = {}
        self._lost: list[Occupant] = []
        self._zones: dict[str, ZoneWatch] = {}
        self._removed_zones: list[ZoneWatch] = []
        self._input = InputWatch(self.alerts)
        self._was_given_zones = False
        self._heard_of: set[str] = set()
        self.adjust(settings)

    def adjust(self, settings: Settings) -> None:
        self._settings, self.armed = settings, settings.armed
        zones = {} if settings.roi else {zone.name: zone for zone in settings.zones}
        self._set_zones, self._was_given_zones = zones, self._was_given_zones or bool(zones)

    def follow(self, subjects: Subjects) -> None:
        """Who is a person and where. Without it, alerts follow zones and ids alone."""
        self._subjects = {one.id: one for one in subjects.monitored}
        self._attendants = [one for one in subjects.subjects if one.role is Role.ATTENDANT]
        self._followed_at = self._now
        for id_ in self._latest.keys() - self._subjects.keys() - {0}:
            del self._latest[id_]
        for id_ in self._present.keys() - self._subjects.keys():
            self._lost.append(self._present.pop(id_))

    def hear(self, vitals: Vitals) -> None:
        self._advance(vitals.stamp, is_working=not is_down(vitals))
        id_ = vitals.subject_id
        # Word of nobody and word of somebody each outdate the other.
        self._latest = {key: one for key, one in self._latest.items() if key and id_}
        self._latest[id_] = self._now, vitals
        self.alerts.stamp = self._stamp
        # Vital signs take a longer way than subjects, and may be of somebody who has just gone.
        is_stray = id_ not in self._subjects and self._now - self._followed_at < _HEARD_S
        if not id_ or is_stray or is_down(vitals):
            return
        if (occupant := self._present.get(id_)) is None:
            occupant = self._present[id_] = Occupant(vitals, self._now, self.alerts)
        occupant.subject = subject = self._subjects.get(id_, occupant.subject)
        zone, settings = self._set_zones.get(vitals.zone), self._settings
        limits = (
            (zone and zone.rate_low_bpm) or settings.rate_low_bpm,
            (zone and zone.rate_high_bpm) or settings.rate_high_bpm,
        )
        is_person = subject.is_person if subject else not (settings.roi or (zone and zone.watch))
        self._recognise(occupant)
        occupant.hear(vitals, self._now, limits, is_person=is_person)

    def wait(self, seconds: float, stamp: float) -> None:
        """Time has passed without vital signs. `stamp` counts only if none have ever come."""
        self._now += seconds
        self._stamp = stamp if isnan(self._stamp) else self._stamp + seconds

    def status(self) -> Status:
        now, self.alerts.stamp = self._now, self._stamp
        self._latest = {id_: one for id_, one in self._latest.items() if now - one[0] < _HEARD_S}
        heard = [vitals for _, (_, vitals) in sorted(self._latest.items())]
        for id_, occupant in list(self._present.items()):
            if now - occupant.last_seen >= _HEARD_S or id_ not in self._latest:
                self._lost.append(self._present.pop(id_))
        for occupant in self._present.values():
            self._recognise(occupant)
            occupant.check_silence(now, self._settings.unmonitored_s)
        self._update_zones(heard, sees=self._input.sees(now, heard, self._settings.unmonitored_s))
        self._let_go()
        return Status(
            self._stamp,
            tuple(vitals for vitals in heard if vitals.subject_id),
            tuple(zone.status for zone in self._zones.values()),
            tuple(self.alerts.listed.values()),
            self.armed,
            self.simulated,
        )

    def _advance(self, stamp: float, *, is_working: bool) -> None:
        """Word that input is down is stamped by another clock than the frames."""
        step, was_working, self._was_working = stamp - self._stamp, self._was_working, is_working
        if -_HEARD_S < step <= 0:
            return
        if step > _HEARD_S and was_working and is_working:  # a recording's gap counts as if live
            self.wait(min(step - 0.5, _LONGEST_GAP_S), stamp)
            self._latest = {0: (self._now, Vitals(stamp=stamp, state=State.NO_IMAGE))}
            self.status()
            step = 0.5
        self._now += step if 0 < step <= _HEARD_S else 0 if isnan(step) else 1
        self._stamp = stamp

    def _recognise(self, occupant: Occupant) -> None:
        """Somebody lost whose own id is back goes to that one; others go by their place."""
        for earlier in list(self._lost):
            same_id = self._present.get(earlier.vitals.subject_id, occupant)
            is_there = occupant.may_be(earlier)
            has_moved = (
                earlier.vitals.subject_id == occupant.vitals.subject_id
                and not occupant.has_a_past
                and self._now - occupant.first_seen >= _SAME_ID_S
                and occupant.first_seen - earlier.last_seen <= _LONGEST_GAP_S
            )
            if has_moved or (is_there and (same_id is occupant or not same_id.may_be(earlier))):
                occupant.take_over(earlier)
                self._lost.remove(earlier)

    def _update_zones(self, heard: list[Vitals], *, sees: bool) -> None:
        occupants = list(self._present.values())
        # A monitor that was started by itself may not have been given the zones.
        if not self._was_given_zones:
            self._heard_of |= {one.vitals.zone for one in occupants} - {""}
        names = list(self._set_zones) or sorted(self._heard_of)
        for name in self._zones.keys() - set(names or [""]):
            self._removed_zones.append(self._zones.pop(name))
        searched = any(vitals.state is State.NO_SUBJECT for vitals in heard)
        is_searching = any(not one.subject_id and not searched for one in heard)
        for name in names or [""]:
            zone = self._zones.get(name) or ZoneWatch(name, self._now, self.alerts)
            self._zones[name] = zone
            inside = [one for one in occupants if one.vitals.zone == name]
            attendants = [one.id for one in self._attendants if one.zone == name]
            lost = [one for one in self._lost if one.vitals.zone == name]
            zone.update(
                self._now,
                inside,
                Others(attendants, any(one.is_breathless for one in (*lost, *inside))),
                sees=sees and not is_searching,
                searched=searched,
                armed=self.armed,
            )
        # A removed zone's alert stands until the new ones can speak for themselves.
        occupancies = {zone.status.occupancy for zone in self._zones.values()}
        if not self.armed or occupancies == {Occupancy.EMPTY} or Occupancy.ALIVE in occupancies:
            while self._removed_zones:
                self._removed_zones.pop().close()

    def _let_go(self) -> None:
        """Losing somebody is no evidence against their alerts. Seeing that they have gone is."""
        regions = [one for one in self._present.values() if not one.is_somebody]
        for occupant in (*self._lost, *regions):
            zone = self._zones.get(occupant.vitals.zone)
            if zone and zone.status.occupancy is Occupancy.EMPTY:
                self.alerts.end(occupant.alert_ids.pop(AlertKind.UNMONITORED, None))
            seen_at = occupant.first_seen if occupant in regions else occupant.last_seen
            if self._now - max(seen_at, self._input.blind_at) >= _GONE_S:
                occupant.end_acknowledged_alerts()
        self._lost = [
            one for one in self._lost if one.alert_ids or self._now - one.last_seen < _REMEMBERED_S
        ]
