"""The node `signal_extractor`: image_raw and subjects to signal."""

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
from respiration_ros.nodes.subscribers.image_input import FrameListener, ImageInput
from respiration_ros.nodes.subscribers.stage_input import listen_to_tracks
from respiration_ros.stages import waveform_stage
from respiration_ros.waveform.detector_timeout import DetectorTimeout


class SignalExtractor(StageNode):
    def __init__(self, local: list[FrameListener] | None = None, **options: Any) -> None:
        super().__init__("signal_extractor", **options)
        self._local = local
        self._evidence_out = self.create_publisher(msg.Evidence, "evidence", 50)
        self._signal_out = self.create_publisher(msg.RespiratorySignal, "signal", 50)
        self._cells_out = self.create_publisher(UInt32MultiArray, "cells", 50)
        self._findings_out = self.create_publisher(msg.FindingArray, "findings", 10)
        self._followed_out = self.create_publisher(msg.TrackArray, "followed", latched())
        self._timeout_out = self.create_publisher(Header, "detector_timeout", 10)

    def check(self, settings: Settings, changed: set[str]) -> None:
        if changed & {"method", "weights"}:
            check_weights(settings)

    def configure(self) -> None:
        self._stage, self._preparer = waveform_stage(self.settings), Preparer(self.settings)

    def inherit(self, earlier: "SignalExtractor") -> None:
        self._stage, self._preparer = earlier._stage, earlier._preparer

    def start(self, running: ExitStack) -> None:
        self._followed_out.publish(tracks_message(self._stage.tracks, ""))
        self._queue = PictureQueue(longest_wait_s=0.5)
        self._new_tracks: deque[Tracks] = deque(maxlen=1)
        self._detector_timeout = DetectorTimeout()
        self._input = ImageInput(self, running, self._on_picture, self._local, self._preparer)
        listen_to_tracks(self, running, self._on_tracks)
        self.in_background(running, self._work)

    def _on_picture(self, picture: Picture) -> None:
        self.health.dropped += self._queue.put(picture)

    def _on_tracks(self, tracks: Tracks, frame_id: str) -> None:
        self._new_tracks.append(tracks)
        self._followed_out.publish(tracks_message(tracks, frame_id))

    def _work(self, stopping: Event) -> None:
        for picture in self._queue.until(stopping):
            with self.health.working():
                results = self._extract(picture)
            for evidence in results:
                self._publish(evidence)
            if findings := self._stage.findings:
                self._findings_out.publish(findings_message(findings, self._input.frame_id))
            if results:
                self._announce(self._stage.describe(self._preparer.description))

    def _publish(self, evidence: Evidence) -> None:
        frame_id, signal = self._input.frame_id, evidence.signal
        self._evidence_out.publish(evidence_message(evidence, frame_id))
        self._signal_out.publish(build.signal(signal, frame_id))
        if self._cells_out.get_subscription_count():
            self._cells_out.publish(cells_message(signal))

    def _extract(self, picture: Picture) -> list[Evidence]:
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

    def _announce(self, modality: str) -> None:
        if self.health.notes.get("modality") != modality:
            self.health.notes["modality"] = modality
            self.get_logger().info(f"Taking the images as {modality}.")


def main() -> int:
    return host(lambda **options: [SignalExtractor(**options)], sends_images=False)
