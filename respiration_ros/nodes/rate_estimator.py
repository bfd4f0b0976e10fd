"""The node `rate_estimator`, which turns each subject's waveform into a state, a rate and breaths.

It subscribes to `signal` and `subjects`, and to the private topics `evidence`, `tracks` and
`detector_timeout`. It publishes `vital_signs` and `breaths`.
"""

import time
from contextlib import ExitStack
from typing import Any

from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.core.records.vitals import Vitals
from respiration_ros.estimation.input_timeout import InputTimeout, Outage
from respiration_ros.msg import Breath, VitalSigns
from respiration_ros.nodes.base.clock_watchdog import ClockWatchdog
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.subscribers.stage_input import subscribe_to_evidence, subscribe_to_tracks
from respiration_ros.stages import estimation_stage

# A subject's first rate comes with all the breaths of its window at once.
_BREATH_QUEUE_DEPTH = 100


class RateEstimator(StageNode):
    """Runs the estimation stage, and reports an outage when its input stops."""

    adjustable = frozenset({"apnea_s"})

    def __init__(self, **options: Any) -> None:
        super().__init__("rate_estimator", **options)
        self._vitals_out = self.create_publisher(VitalSigns, "vital_signs", 50)
        self._breaths_out = self.create_publisher(Breath, "breaths", _BREATH_QUEUE_DEPTH)

    def configure(self) -> None:
        self._stage = estimation_stage(self.settings)

    def adjust(self) -> None:
        self._stage.adjust(self.settings)

    def copy_state_from(self, predecessor: "RateEstimator") -> None:
        self._stage = predecessor._stage

    def start(self, resources: ExitStack) -> None:
        self._frame_id = ""
        self._timeout = InputTimeout(self.now(), time.monotonic())
        self._clock_watchdog = ClockWatchdog(self)
        resources.callback(self._clock_watchdog.close)
        subscribe_to_tracks(self, resources, self._on_tracks)
        subscribe_to_evidence(self, resources, self._on_evidence, self._on_detector_timeout)
        self.run_periodically(resources, 0.3, self._check_input)

    def _on_tracks(self, tracks: Tracks, frame_id: str) -> None:
        self.health.received += 1
        self._frame_id = frame_id
        self._timeout.receive_tracks(
            self.now(), time.monotonic(), has_subjects=bool(tracks.monitored)
        )
        self._publish(self._stage.set_tracks(tracks))

    def _on_evidence(self, evidence: Evidence, frame_id: str) -> None:
        self._frame_id = frame_id
        self._timeout.receive_from_extractor(self.now())
        if evidence.sample_rate_hz >= 1:
            with self.health.timed():
                self._publish([self._stage.update(evidence)])
                for breath in self._stage.new_breaths(evidence.subject_id):
                    self._breaths_out.publish(build.breath(breath, frame_id))
        else:
            self.health.bad += 1

    def _on_detector_timeout(self, stamp: float, frame_id: str) -> None:
        self._frame_id = frame_id
        self._timeout.receive_from_extractor(self.now())
        self._publish(self._stage.report_outage(stamp, Outage.DETECTOR))

    def _check_input(self) -> None:
        now, clock_died = self.now(), self._clock_watchdog.has_died()
        if outage := self._timeout.check(now, time.monotonic(), clock_died=clock_died):
            self._publish(self._stage.report_outage(now, outage))

    def _publish(self, results: list[Vitals]) -> None:
        for vitals in results:
            self._vitals_out.publish(build.vitals(vitals, self._frame_id))


def main() -> int:
    return host(lambda **options: [RateEstimator(**options)], sends_images=False)
