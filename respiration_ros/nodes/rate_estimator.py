"""The node `rate_estimator`: signal and subjects to vital_signs."""

import time
from contextlib import ExitStack
from math import inf
from typing import Any

from respiration_ros.core import reasons
from respiration_ros.core.metronome import Metronome
from respiration_ros.core.records import State, Vitals
from respiration_ros.estimation.stage import EstimationStage
from respiration_ros.msg import RespiratorySignal, SubjectArray, VitalSigns
from respiration_ros.nodes.clock_watch import ClockWatch
from respiration_ros.nodes.conversions import build, to_signal, to_subjects
from respiration_ros.nodes.hosting import host
from respiration_ros.nodes.stage_node import StageNode

_QUIET_S = 2.6  # longer than the extractor waits before it reports a silent detector
_EXTRACTOR_BEHIND_S = 1.5
_STALLED_S = 1.0
_SEARCH_HOLDS_S = 1.6  # word of a search comes once a second, or with each look


class RateEstimator(StageNode):
    adjustable = frozenset({"apnea_s"})

    def __init__(self, **options: Any) -> None:
        super().__init__("rate_estimator", **options)
        self._publisher = self.create_publisher(VitalSigns, "vital_signs", 50)

    def configure(self) -> None:
        self._stage = EstimationStage(self.settings)

    def adjust(self) -> None:
        self._stage.adjust(self.settings)

    def inherit(self, earlier: "RateEstimator") -> None:
        self._stage = earlier._stage

    def start(self, running: ExitStack) -> None:
        self._frame_id = ""
        self._looked_at = self._searched_at = -inf  # stamps
        self._poor_view = (-inf, "")
        self._subjects_at = self._signal_at = self.now()
        self._heard_at, self._expects_signals = time.monotonic(), False
        self._complaints = Metronome(1.0)
        self._clock_watch, self._checked_at = ClockWatch(self), time.monotonic()
        running.callback(self._clock_watch.close)
        self.listen(running, RespiratorySignal, "searching", self._on_searching, regular=False)
        self.listen(running, SubjectArray, "subjects", self._on_subjects)
        self.listen(running, RespiratorySignal, "signal", self._on_signal)
        running.callback(self.destroy_timer, self.every(0.3, self._check_input))

    def _on_searching(self, message: Any) -> None:
        word = to_signal(message)
        self._searched_at = word.stamp
        self._poor_view = (word.stamp, word.reason) if word.reason else self._poor_view

    def _on_subjects(self, message: Any) -> None:
        subjects = to_subjects(message)
        self.health.received += 1
        self._heard_at = time.monotonic()
        self._frame_id, self._subjects_at = message.header.frame_id, self.now()
        if not (self._expects_signals and subjects.monitored):
            self._signal_at = self._subjects_at
        self._expects_signals = bool(subjects.monitored)
        # After a break the search starts again, and word of it may come a moment later.
        if not 0 <= subjects.stamp - self._looked_at < _QUIET_S:
            self._searched_at = subjects.stamp
        self._looked_at = subjects.stamp
        searching = abs(subjects.stamp - self._searched_at) < _SEARCH_HOLDS_S
        poor_view = self._poor_view[1] * (
            abs(subjects.stamp - self._poor_view[0]) < _SEARCH_HOLDS_S
        )
        self._publish(self._stage.follow(subjects, searching=searching, poor_view=poor_view))

    def _on_signal(self, message: Any) -> None:
        signal = to_signal(message)
        self._frame_id, self._signal_at = message.header.frame_id, self.now()
        if not signal.subject_id:
            self._publish(self._stage.silence(signal.stamp, State.UNRELIABLE, signal.reason))
        elif signal.sample_rate_hz >= 1:
            with self.health.working():
                self._publish([self._stage.update(signal)])
        else:
            self.health.bad += 1

    def _check_input(self) -> None:
        now, checked_at, self._checked_at = self.now(), self._checked_at, time.monotonic()
        if self._checked_at - checked_at > _STALLED_S:  # the silence was this node's own
            self._subjects_at = self._signal_at = now
        # Simulated time may run backward, as when a bag loops.
        self._subjects_at, self._signal_at = min(self._subjects_at, now), min(self._signal_at, now)
        clock_died = self._clock_watch.has_died() and self._checked_at - self._heard_at > _QUIET_S
        if clock_died or now - max(self._subjects_at, self._signal_at) > _QUIET_S:
            state, reason = State.NO_IMAGE, ""
        elif self._subjects_at - self._signal_at > _EXTRACTOR_BEHIND_S:
            state, reason = State.UNRELIABLE, reasons.EXTRACTOR_SILENT
        else:
            self._complaints = Metronome(1.0)
            return
        if self._complaints.due(self._checked_at if clock_died else now):
            self._publish(self._stage.silence(now, state, reason))

    def _publish(self, results: list[Vitals]) -> None:
        for vitals in results:
            self._publisher.publish(build.vitals(vitals, self._frame_id))


def main() -> int:
    return host(lambda **options: [RateEstimator(**options)], sends_images=False)
