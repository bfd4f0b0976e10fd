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

_LONGEST_DAYS = 14
_FIRST_RATE_S = 10.0  # for which somebody has been breathing when a watched zone first has a rate


class Recorder:
    """Times are seconds since the start of the recording."""

    def __init__(self) -> None:
        self.stays: list[Stay] = []
        self.alerts = AlertLog()
        self.duration_s, self.first_stamp = 0.0, nan
        self.is_simulated = False
        self.seconds_with_pictures: set[int] = set()
        self.seconds_of_nobody: set[int] = set()
        self.emptiness: dict[str, list[tuple[float, bool]]] = {}  # each zone's changes
        self._subjects: dict[int, Subject] = {}
        self._has_subjects = False
        self._latest: dict[int, Stay] = {}  # by id

    def add(self, step: FrameResult, time_s: float) -> None:
        if time_s > _LONGEST_DAYS * 86400:
            raise RespirationError(
                f"The recording spans more than {_LONGEST_DAYS} days, which is too long for a "
                "report. Check its times, or split it."
            )
        if isnan(self.first_stamp) or step.stamp - time_s > self.first_stamp + CLOCK_SET_S:
            self.first_stamp = step.stamp - time_s
        self.duration_s = max(self.duration_s, time_s)
        if subjects := step.subjects:
            self._subjects, self._has_subjects = {one.id: one for one in subjects.subjects}, True
        self._add_status(step, time_s)
        for vitals in step.vitals:
            if vitals.state is not State.NO_IMAGE:
                self.seconds_with_pictures.add(round(time_s))
            if vitals.state is State.NO_SUBJECT:
                self.seconds_of_nobody.add(round(time_s))
            if vitals.subject_id:
                has_breathed = vitals.state in (State.BREATHING, State.APNEA)
                stay = self._stay(vitals.subject_id, vitals.zone, time_s, has_breathed=has_breathed)
                stay.add_vitals(vitals, time_s)
        for signal in step.signals:
            if latest := self._latest.get(signal.subject_id):
                latest.add_signal(signal, time_s)
        for breath in step.breaths:
            if latest := self._latest.get(breath.subject_id):
                latest.breaths.append(replace(breath, stamp=time_s + breath.stamp - step.stamp))

    def _add_status(self, step: FrameResult, time_s: float) -> None:
        if status := step.status:
            self.alerts.add(step, time_s)
            self.is_simulated |= status.simulated
            empty = {one.name for one in status.zones if one.occupancy is Occupancy.EMPTY}
            for name in (*(one.name for one in status.zones), *self.emptiness):
                changes = self.emptiness.setdefault(name, [(0.0, False)])
                if changes[-1][1] != (name in empty):
                    changes.append((time_s, name in empty))

    def _stay(self, id_: int, zone: str, time_s: float, *, has_breathed: bool) -> Stay:
        stay, subject = self._latest.get(id_), self._subjects.get(id_)
        if stay is None or stay.zone != zone:
            stay = self._latest[id_] = Stay(id_, zone, time_s)
            self.stays.append(stay)
        # A watched zone has an id while it is empty too.
        is_watched = subject.kind is TrackKind.WATCHED if subject else self._has_subjects
        if has_breathed or not is_watched:
            stay.somebody_from_s = min(stay.somebody_from_s, time_s - _FIRST_RATE_S * is_watched)
        if subject and subject.body:
            stay.centre = subject.body.centre
        return stay
