"""The node `signal_extractor`: image_raw and subjects to signal."""

from collections import deque
from contextlib import ExitStack
from threading import Event
from typing import Any

import numpy as np
from std_msgs.msg import UInt32MultiArray

from respiration_ros import msg
from respiration_ros.core.evidence import Evidence
from respiration_ros.core.metronome import Metronome
from respiration_ros.core.reasons import Visibility
from respiration_ros.core.records import Picture
from respiration_ros.core.settings import Settings
from respiration_ros.core.tracks import Tracks
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.imaging.stamps import RESTART_GAP_S
from respiration_ros.nodes.conversions import build, cells_message
from respiration_ros.nodes.hosting import host
from respiration_ros.nodes.image_input import FrameListener, ImageInput
from respiration_ros.nodes.picture_queue import PictureQueue
from respiration_ros.nodes.preflight import check_weights
from respiration_ros.nodes.private_messages import (
    evidence_message,
    findings_message,
    tracks_message,
)
from respiration_ros.nodes.qos import latched
from respiration_ros.nodes.stage_input import listen_to_tracks
from respiration_ros.nodes.stage_node import StageNode
from respiration_ros.stages import waveform_stage

_DETECTOR_SILENT_S = 2.3
_LONGEST_FRAME_S = 0.3  # a gap in the images is no fault of the detector's


class SignalExtractor(StageNode):
    def __init__(self, local: list[FrameListener] | None = None, **options: Any) -> None:
        super().__init__("signal_extractor", **options)
        self._local = local
        self._evidence_out = self.create_publisher(msg.Evidence, "evidence", 50)
        self._signal_out = self.create_publisher(msg.RespiratorySignal, "signal", 50)
        self._cells_out = self.create_publisher(UInt32MultiArray, "cells", 50)
        self._findings_out = self.create_publisher(msg.FindingArray, "findings", 10)
        self._followed_out = self.create_publisher(msg.TrackArray, "followed", latched())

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
        self._news: deque[Tracks] = deque(maxlen=1)
        self._stamp = self._unheard_s = 0.0
        self._complaints = Metronome(1.0)
        self._input = ImageInput(self, running, self._on_picture, self._local, self._preparer)
        listen_to_tracks(self, running, self._on_tracks)
        self.in_background(running, self._work)

    def _on_picture(self, picture: Picture) -> None:
        self.health.dropped += self._queue.put(picture)

    def _on_tracks(self, tracks: Tracks, frame_id: str) -> None:
        self._news.append(tracks)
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
        self._unheard_s += min(max(picture.stamp - self._stamp, 0), _LONGEST_FRAME_S)
        self._stamp = picture.stamp
        if self._news:
            self._stage.follow(self._news.pop())
            self._unheard_s, self._complaints = 0.0, Metronome(1.0)
        # Measuring goes on without the detector, so that nothing is lost when it comes back.
        if self._unheard_s > RESTART_GAP_S:
            self._stage.follow(Tracks(picture.stamp))
        results = self._stage.update(picture)
        if self._unheard_s < _DETECTOR_SILENT_S:
            return results
        if not self._complaints.due(picture.stamp):
            return []
        return [
            Evidence(
                stamp=picture.stamp,
                subject_id=0,
                method=self.settings.method,
                wave=np.empty(0),
                visibility=Visibility.DETECTOR_SILENT,
            )
        ]

    def _announce(self, modality: str) -> None:
        if self.health.notes.get("modality") != modality:
            self.health.notes["modality"] = modality
            self.get_logger().info(f"Taking the images as {modality}.")


def main() -> int:
    return host(lambda **options: [SignalExtractor(**options)], sends_images=False)
