"""The node `signal_extractor`, which measures each subject's breathing waveform in the images.

It subscribes to `image_raw` and `subjects`, and to the private topic `tracks`. It publishes
`signal`, and the private topics `evidence`, `cells`, `findings`, `followed` and `detector_timeout`.
"""

from collections import deque
from contextlib import ExitStack
from threading import Event
from typing import Any

from std_msgs.msg import Header, UInt32MultiArray

from respiration_ros import msg
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.nodes.base.checks import check_weights
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.picture_queue import PictureQueue
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.messages.conversions import build, cells_message
from respiration_ros.nodes.messages.private_messages import (
    evidence_message,
    findings_message,
    tracks_message,
)
from respiration_ros.nodes.subscribers.image_input import FrameCallback, ImageInput
from respiration_ros.nodes.subscribers.stage_input import subscribe_to_tracks
from respiration_ros.stages import waveform_stage
from respiration_ros.waveform.detector_timeout import DetectorTimeout


class SignalExtractor(StageNode):
    """Runs the waveform stage in a worker thread, behind a queue that drops the oldest picture."""

    def __init__(self, driver_callbacks: list[FrameCallback] | None = None, **options: Any) -> None:
        super().__init__("signal_extractor", **options)
        self._driver_callbacks = driver_callbacks
        self._evidence_out = self.create_publisher(msg.Evidence, "evidence", 50)
        self._signal_out = self.create_publisher(msg.RespiratorySignal, "signal", 50)
        self._cells_out = self.create_publisher(UInt32MultiArray, "cells", 50)
        self._findings_out = self.create_publisher(msg.FindingArray, "findings", 10)
        # The tracks are echoed here, so that a detector that restarts can take them up again.
        self._followed_out = self.create_publisher(msg.TrackArray, "followed", latched())
        self._timeout_out = self.create_publisher(Header, "detector_timeout", 10)

    def check(self, settings: Settings, changed: set[str]) -> None:
        if changed & {"method", "weights"}:
            check_weights(settings)

    def configure(self) -> None:
        self._stage, self._preparer = waveform_stage(self.settings), Preparer(self.settings)

    def copy_state_from(self, predecessor: "SignalExtractor") -> None:
        self._stage, self._preparer = predecessor._stage, predecessor._preparer

    def start(self, resources: ExitStack) -> None:
        self._followed_out.publish(tracks_message(self._stage.tracks, ""))
        self._queue = PictureQueue(max_span_s=0.5)
        self._new_tracks: deque[Tracks] = deque(maxlen=1)
        self._detector_timeout = DetectorTimeout()
        self._input = ImageInput(
            self, resources, self._on_picture, self._driver_callbacks, self._preparer
        )
        subscribe_to_tracks(self, resources, self._on_tracks)
        self.run_in_thread(resources, self._work)

    def _on_picture(self, picture: Picture) -> None:
        self.health.dropped += self._queue.put(picture)

    def _on_tracks(self, tracks: Tracks, frame_id: str) -> None:
        self._new_tracks.append(tracks)
        self._followed_out.publish(tracks_message(tracks, frame_id))

    def _work(self, stopping: Event) -> None:
        for picture in self._queue.until(stopping):
            with self.health.timed():
                results = self._extract(picture)
            for evidence in results:
                self._publish(evidence)
            if findings := self._stage.findings:
                self._findings_out.publish(findings_message(findings, self._input.frame_id))
            if results:
                self._report_modality(self._stage.describe(self._preparer.description))

    def _publish(self, evidence: Evidence) -> None:
        frame_id, signal = self._input.frame_id, evidence.signal
        self._evidence_out.publish(evidence_message(evidence, frame_id))
        self._signal_out.publish(build.signal(signal, frame_id))
        if self._cells_out.get_subscription_count():
            self._cells_out.publish(cells_message(signal))

    def _extract(self, picture: Picture) -> list[Evidence]:
        """Returns the evidence to publish for a picture.

        While the detector is silent, measuring goes on but its evidence is withheld. The picture's
        stamp goes out on `detector_timeout` instead, once a second.
        """
        if picture.restarted:
            self._stage.reset()
        timeout = self._detector_timeout
        timeout.advance(picture.stamp)
        if self._new_tracks:
            self._stage.set_tracks(self._new_tracks.pop())
            timeout.reset()
        if timeout.are_tracks_stale:
            self._stage.set_tracks(Tracks(picture.stamp))
        evidence = self._stage.update(picture)
        if timeout.is_report_due():
            self._timeout_out.publish(build.header(picture.stamp, self._input.frame_id))
        return [] if timeout.is_silent else evidence

    def _report_modality(self, modality: str) -> None:
        if self.health.details.get("modality") != modality:
            self.health.details["modality"] = modality
            self.get_logger().info(f"Taking the images as {modality}.")


def main() -> int:
    return host(lambda **options: [SignalExtractor(**options)], sends_images=False)
