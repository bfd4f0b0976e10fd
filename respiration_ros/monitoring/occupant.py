"""One subject's alerts. Times are the monitor's own, which only rises."""

from math import inf

from respiration_ros.core import reasons
from respiration_ros.core.box import Box
from respiration_ros.core.records import State, Subject, Vitals
from respiration_ros.core.status import AlertKind
from respiration_ros.monitoring.alerts import Alerts

_VERDICTS = (State.BREATHING, State.APNEA, State.NO_BREATH_FOUND)
_BREATHLESS = {
    State.APNEA: (AlertKind.APNEA, "breathing has stopped"),
    State.NO_BREATH_FOUND: (AlertKind.NO_BREATH_FOUND, "no breath has been seen"),
}
# Seconds with a rate, in a row: beyond a limit to raise an alert, and within it to end one.
_BEYOND_S, _WITHIN_S = 15, 10
_RATE_FORGOTTEN_S = 30.0  # without a rate; then the count starts again
_RESUMED_S = 2  # of breathing, to end an alert about its absence
_SAME_PLACE = 0.4  # of the smaller region


class Occupant:
    def __init__(self, vitals: Vitals, now: float, alerts: Alerts) -> None:
        self.vitals, self._alerts = vitals, alerts
        self.subject: Subject | None = None  # the detector's word, once that has come
        self.first_seen = self.last_seen = self._verdict_at = now
        self.alive_at = self._rated_at = -inf
        self.is_somebody = False  # a person, or a watched region that has shown breathing
        self.has_a_past = False  # was found where somebody had been lost
        self.alert_ids: dict[AlertKind, int] = {}
        self._breathing_s = 0
        # Counts up beyond a limit, and down within it.
        self._streaks = {AlertKind.RATE_LOW: 0, AlertKind.RATE_HIGH: 0}

    @property
    def is_breathless(self) -> bool:
        """By an alert that stands."""
        return any(kind in self.alert_ids for kind, _ in _BREATHLESS.values())

    def hear(
        self, vitals: Vitals, now: float, limits: tuple[float, float], *, is_person: bool
    ) -> None:
        """`limits` are the lowest and the highest rate, or 0 for none."""
        self.vitals, self.last_seen = vitals, now
        self.is_somebody |= is_person or vitals.state is State.BREATHING
        self._breathing_s = self._breathing_s + 1 if vitals.state is State.BREATHING else 0
        if vitals.state in _VERDICTS or not self.is_somebody:
            self._verdict_at = now
        if vitals.state in _VERDICTS:
            self._end(AlertKind.UNMONITORED)
        if vitals.state is State.BREATHING:
            self.alive_at = now
            self._check_rate(now, *limits)
        elif vitals.reason == reasons.MOVEMENT and self.subject and self.subject.face:
            self.alive_at = now
        elif vitals.state in _BREATHLESS:
            self.alive_at = -inf
            if (self.is_somebody or vitals.state is State.APNEA) and not self.is_breathless:
                self.is_somebody = True
                self._begin(*_BREATHLESS[vitals.state])
        # A watched seat no longer shows what breathed there, which may have left.
        if not is_person and vitals.reason == reasons.COVERED:
            self.is_somebody = False
        if self._breathing_s >= _RESUMED_S:
            for kind, _ in _BREATHLESS.values():
                self._end(kind)

    def check_silence(self, now: float, longest_s: float) -> None:
        if now - self._verdict_at >= longest_s and AlertKind.UNMONITORED not in self.alert_ids:
            why = self.vitals.reason or self.vitals.state.value
            self._begin(AlertKind.UNMONITORED, f"no verdict for {longest_s:g} s: {why}")

    def may_be(self, earlier: "Occupant") -> bool:
        """Whether this is somebody who was lost, and has been found in the same place."""
        if self.first_seen < earlier.last_seen - 1:
            return False
        here, there = (one.subject.body if one.subject else Box() for one in (self, earlier))
        if not (here and there):
            return self.vitals.zone == earlier.vitals.zone
        return here.intersection(there).area > _SAME_PLACE * min(here.area, there.area)

    def take_over(self, earlier: "Occupant") -> None:
        # A new watched region is not known to hold whoever was there before.
        self.is_somebody |= (
            earlier.is_somebody and earlier.vitals.subject_id == self.vitals.subject_id
        )
        self.has_a_past = True
        for kind, id_ in earlier.alert_ids.items():
            self._end(kind)  # the older alert has the true onset
            self.alert_ids[kind] = id_
            self._alerts.amend(id_, subject_id=self.vitals.subject_id, zone=self.vitals.zone)
        if earlier.is_somebody and self._verdict_at == self.first_seen:
            self._verdict_at -= earlier.last_seen - earlier._verdict_at

    def end_acknowledged_alerts(self) -> None:
        for kind, id_ in list(self.alert_ids.items()):
            if self._alerts.listed[id_].acknowledged:
                self._end(kind)

    def _check_rate(self, now: float, low: float, high: float) -> None:
        rate, is_stale = self.vitals.rate_bpm, now - self._rated_at > _RATE_FORGOTTEN_S
        self._rated_at = now
        for kind, is_beyond, words in (
            (AlertKind.RATE_LOW, rate < low, f"below {low:g}"),
            (AlertKind.RATE_HIGH, 0 < high < rate, f"above {high:g}"),
        ):
            streak = 0 if is_stale else self._streaks[kind]
            self._streaks[kind] = streak = max(streak, 0) + 1 if is_beyond else min(streak, 0) - 1
            if streak >= _BEYOND_S and kind not in self.alert_ids:
                self._begin(kind, f"{rate:.0f} /min, {words}")
            elif streak <= -_WITHIN_S:
                self._end(kind)

    def _begin(self, kind: AlertKind, detail: str) -> None:
        vitals = self.vitals
        self.alert_ids[kind] = self._alerts.begin(kind, detail, vitals.subject_id, vitals.zone)

    def _end(self, kind: AlertKind) -> None:
        self._alerts.end(self.alert_ids.pop(kind, None))
