"""Gathers the results of a whole recording."""

from dataclasses import replace
from math import isnan, nan

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.status import Occupancy
from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.core.records.vitals import State
from respiration_ros.output.alerts import AlertLog
from respiration_ros.pipeline import FrameResult
from respiration_ros.report.clock import CLOCK_SET_S
from respiration_ros.report.stay import Stay

_MAX_DAYS = 14
# When a watched zone first has a rate, somebody has been breathing in it for this long.
_FIRST_RATE_S = 10.0


class Recorder:
    """Gathers results compactly, for `Night.of`. Times are seconds since the recording's start."""

    def __init__(self) -> None:
        self.stays: list[Stay] = []
        self.alerts = AlertLog()
        self.duration_s, self.first_stamp = 0.0, nan
        self.is_simulated = False
        self.seconds_with_pictures: set[int] = set()
        self.seconds_of_nobody: set[int] = set()
        # For each zone: the time of each change, and whether the zone is empty from then on.
        self.empty_changes: dict[str, list[tuple[float, bool]]] = {}
        self._subjects: dict[int, Subject] = {}
        self._has_subjects = False
        self._latest_stays: dict[int, Stay] = {}  # by id

    def add(self, result: FrameResult, time_s: float) -> None:
        """Takes the next result, which came `time_s` seconds after the start."""
        if time_s > _MAX_DAYS * 86400:
            raise RespirationError(
                f"The recording spans more than {_MAX_DAYS} days, which is too long for a "
                "report. Check its times, or split it."
            )
        if isnan(self.first_stamp) or result.stamp - time_s > self.first_stamp + CLOCK_SET_S:
            self.first_stamp = result.stamp - time_s
        self.duration_s = max(self.duration_s, time_s)
        if subjects := result.subjects:
            self._subjects, self._has_subjects = {one.id: one for one in subjects.subjects}, True
        self._add_status(result, time_s)
        for vitals in result.vitals:
            if vitals.state is not State.NO_IMAGE:
                self.seconds_with_pictures.add(round(time_s))
            if vitals.state is State.NO_SUBJECT:
                self.seconds_of_nobody.add(round(time_s))
            if vitals.subject_id:
                has_breathed = vitals.state in (State.BREATHING, State.APNEA)
                stay = self._stay(vitals.subject_id, vitals.zone, time_s, has_breathed=has_breathed)
                stay.add_vitals(vitals, time_s)
        for signal in result.signals:
            if latest := self._latest_stays.get(signal.subject_id):
                latest.add_signal(signal, time_s)
        for breath in result.breaths:
            if latest := self._latest_stays.get(breath.subject_id):
                latest.breaths.append(replace(breath, stamp=time_s + breath.stamp - result.stamp))

    def _add_status(self, result: FrameResult, time_s: float) -> None:
        if status := result.status:
            self.alerts.add(result, time_s)
            self.is_simulated |= status.simulated
            empty = {one.name for one in status.zones if one.occupancy is Occupancy.EMPTY}
            for name in (*(one.name for one in status.zones), *self.empty_changes):
                changes = self.empty_changes.setdefault(name, [(0.0, False)])
                if changes[-1][1] != (name in empty):
                    changes.append((time_s, name in empty))

    def _stay(self, id_: int, zone: str, time_s: float, *, has_breathed: bool) -> Stay:
        """Returns the subject's present stay, and starts a new one if their zone has changed."""
        stay, subject = self._latest_stays.get(id_), self._subjects.get(id_)
        if stay is None or stay.zone != zone:
            stay = self._latest_stays[id_] = Stay(id_, zone, time_s)
            self.stays.append(stay)
        # A watched zone has an id even while it is empty, so only a breath shows somebody there.
        is_watched = subject.kind is TrackKind.WATCHED if subject else self._has_subjects
        if has_breathed or not is_watched:
            occupied_from_s = time_s - _FIRST_RATE_S if is_watched else time_s
            stay.occupied_from_s = min(stay.occupied_from_s, occupied_from_s)
        if subject and subject.body:
            stay.centre = subject.body.centre
        return stay
