"""The node `rate_estimator`: signal and subjects to vital_signs."""

from contextlib import ExitStack
from typing import Any

from respiration_ros.core.metronome import Metronome
from respiration_ros.core.records import State, Vitals
from respiration_ros.estimation.stage import EstimationStage
from respiration_ros.msg import RespiratorySignal, SubjectArray, VitalSigns
from respiration_ros.nodes.conversions import build, to_signal, to_subjects
from respiration_ros.nodes.hosting import host
from respiration_ros.nodes.stage_node import StageNode

_QUIET_S = 2.6  # longer than the extractor waits before it reports a silent detector
_EXTRACTOR_BEHIND_S = 1.5


class RateEstimator(StageNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("rate_estimator", **options)
        self._publisher = self.create_publisher(VitalSigns, "vital_signs", 50)

    def start(self, running: ExitStack) -> None:
        self._stage = EstimationStage(self.settings)
        self._frame_id = ""
        self._subjects_at = self._signal_at = self.now()
        self._expects_signals = False
        self._complaints = Metronome(1.0)
        self.listen(running, SubjectArray, "subjects", self._on_subjects)
        self.listen(running, RespiratorySignal, "signal", self._on_signal)
        running.callback(self.destroy_timer, self.create_timer(0.3, self._check_input))

    def _on_subjects(self, message: Any) -> None:
        subjects = to_subjects(message)
        self.health.received += 1
        self._frame_id, self._subjects_at = message.header.frame_id, self.now()
        if not (self._expects_signals and subjects.monitored):
            self._signal_at = self._subjects_at
        self._expects_signals = bool(subjects.monitored)
        self._publish(self._stage.follow(subjects))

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
        now = self.now()
        # Simulated time may run backward, as when a bag loops.
        self._subjects_at, self._signal_at = min(self._subjects_at, now), min(self._signal_at, now)
        if now - max(self._subjects_at, self._signal_at) > _QUIET_S:
            state, reason = State.NO_IMAGE, ""
        elif self._subjects_at - self._signal_at > _EXTRACTOR_BEHIND_S:
            state, reason = State.UNRELIABLE, "signal extractor silent"
        else:
            self._complaints = Metronome(1.0)
            return
        if self._complaints.due(now):
            self._publish(self._stage.silence(now, state, reason))

    def _publish(self, results: list[Vitals]) -> None:
        for vitals in results:
            self._publisher.publish(build.vitals(vitals, self._frame_id))


def main() -> int:
    return host(lambda: [RateEstimator()])
