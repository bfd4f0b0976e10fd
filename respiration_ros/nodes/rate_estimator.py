"""The node `rate_estimator`: signal and subjects to vital_signs and breaths."""

import time
from contextlib import ExitStack
from typing import Any

from respiration_ros.core.evidence import Evidence
from respiration_ros.core.metronome import Metronome
from respiration_ros.core.reasons import Visibility
from respiration_ros.core.records import Vitals
from respiration_ros.core.tracks import Tracks
from respiration_ros.msg import Breath, VitalSigns
from respiration_ros.nodes.clock_watch import ClockWatch
from respiration_ros.nodes.conversions import build
from respiration_ros.nodes.hosting import host
from respiration_ros.nodes.stage_input import listen_to_evidence, listen_to_tracks
from respiration_ros.nodes.stage_node import StageNode
from respiration_ros.stages import estimation_stage

_QUIET_S = 2.6  # longer than the extractor waits before it reports a silent detector
_EXTRACTOR_BEHIND_S = 1.5
_STALLED_S = 1.0
_BREATHS_AT_ONCE = 100  # a first rate brings all the breaths of its window


class RateEstimator(StageNode):
    adjustable = frozenset({"apnea_s"})

    def __init__(self, **options: Any) -> None:
        super().__init__("rate_estimator", **options)
        self._publisher = self.create_publisher(VitalSigns, "vital_signs", 50)
        self._breath_publisher = self.create_publisher(Breath, "breaths", _BREATHS_AT_ONCE)

    def configure(self) -> None:
        self._stage = estimation_stage(self.settings)

    def adjust(self) -> None:
        self._stage.adjust(self.settings)

    def inherit(self, earlier: "RateEstimator") -> None:
        self._stage = earlier._stage

    def start(self, running: ExitStack) -> None:
        self._frame_id = ""
        self._subjects_at = self._signal_at = self.now()
        self._heard_at, self._expects_signals = time.monotonic(), False
        self._complaints = Metronome(1.0)
        self._clock_watch, self._checked_at = ClockWatch(self), time.monotonic()
        running.callback(self._clock_watch.close)
        listen_to_tracks(self, running, self._on_tracks)
        listen_to_evidence(self, running, self._on_evidence)
        running.callback(self.destroy_timer, self.every(0.3, self._check_input))

    def _on_tracks(self, tracks: Tracks, frame_id: str) -> None:
        self.health.received += 1
        self._heard_at = time.monotonic()
        self._frame_id, self._subjects_at = frame_id, self.now()
        if not (self._expects_signals and tracks.monitored):
            self._signal_at = self._subjects_at
        self._expects_signals = bool(tracks.monitored)
        self._publish(self._stage.follow(tracks))

    def _on_evidence(self, evidence: Evidence, frame_id: str) -> None:
        self._frame_id, self._signal_at = frame_id, self.now()
        if not evidence.subject_id:
            self._publish(self._stage.silence(evidence.stamp, Visibility.DETECTOR_SILENT))
        elif evidence.sample_rate_hz >= 1:
            with self.health.working():
                self._publish([self._stage.update(evidence)])
                for breath in self._stage.new_breaths(evidence.subject_id):
                    self._breath_publisher.publish(build.breath(breath, frame_id))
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
            cause = None
        elif self._subjects_at - self._signal_at > _EXTRACTOR_BEHIND_S:
            cause = Visibility.EXTRACTOR_SILENT
        else:
            self._complaints = Metronome(1.0)
            return
        if self._complaints.due(self._checked_at if clock_died else now):
            self._publish(self._stage.silence(now, cause))

    def _publish(self, results: list[Vitals]) -> None:
        for vitals in results:
            self._publisher.publish(build.vitals(vitals, self._frame_id))


def main() -> int:
    return host(lambda **options: [RateEstimator(**options)], sends_images=False)
