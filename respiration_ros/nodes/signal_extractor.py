"""The node `signal_extractor`: image_raw and subjects to signal."""

from collections import deque
from contextlib import ExitStack
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np
from std_msgs.msg import UInt32MultiArray

from respiration_ros.core import reasons
from respiration_ros.core.metronome import Metronome
from respiration_ros.core.records import Picture, Signal, Subject, Subjects
from respiration_ros.core.settings import Settings
from respiration_ros.core.evidence import SAMPLE_RATE_HZ
from respiration_ros.waveform.stage import WaveformStage
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.imaging.stamps import RESTART_GAP_S
from respiration_ros.msg import RespiratorySignal, SubjectArray
from respiration_ros.nodes.conversions import build, cells_message, searching_message, to_subjects
from respiration_ros.nodes.hosting import host
from respiration_ros.nodes.image_input import FrameListener, ImageInput
from respiration_ros.nodes.picture_queue import PictureQueue
from respiration_ros.nodes.preflight import check_weights
from respiration_ros.nodes.qos import latched
from respiration_ros.nodes.stage_node import StageNode

_DETECTOR_SILENT_S = 2.3
_LONGEST_FRAME_S = 0.3  # a gap in the images is no fault of the detector's


class SignalExtractor(StageNode):
    def __init__(self, local: list[FrameListener] | None = None, **options: Any) -> None:
        super().__init__("signal_extractor", **options)
        self._local = local
        self._publisher = self.create_publisher(RespiratorySignal, "signal", 50)
        self._cells_out = self.create_publisher(UInt32MultiArray, "cells", 50)
        self._breathing_out = self.create_publisher(SubjectArray, "breathing", 10)
        self._followed_out = self.create_publisher(SubjectArray, "followed", latched())
        self._searching_out = self.create_publisher(RespiratorySignal, "searching", 10)

    def check(self, settings: Settings, changed: set[str]) -> None:
        if changed & {"method", "weights"}:
            check_weights(settings)

    def configure(self) -> None:
        self._stage, self._preparer = WaveformStage(self.settings), Preparer(self.settings)

    def inherit(self, earlier: "SignalExtractor") -> None:
        self._stage, self._preparer = earlier._stage, earlier._preparer

    def start(self, running: ExitStack) -> None:
        self._followed_out.publish(build.subjects(self._stage.followed, ""))
        self._queue = PictureQueue(longest_wait_s=0.5)
        self._news: deque[Subjects] = deque(maxlen=1)
        self._candidates: tuple[Subject, ...] = ()
        self._stamp = self._unheard_s = 0.0
        self._complaints = Metronome(1.0)
        self._input = ImageInput(self, running, self._on_picture, self._local, self._preparer)
        self.listen(running, SubjectArray, "subjects", lambda m: self._news.append(to_subjects(m)))
        self.listen(running, SubjectArray, "candidates", self._on_candidates)
        self.in_background(running, self._work)

    def _on_picture(self, picture: Picture) -> None:
        self.health.dropped += self._queue.put(picture)

    def _on_candidates(self, message: Any) -> None:
        self._candidates = to_subjects(message).subjects

    def _work(self, stopping: Event) -> None:
        for picture in self._queue.until(stopping):
            with self.health.working():
                signals = self._extract(picture)
            for signal in signals:
                self._publisher.publish(build.signal(signal, self._input.frame_id))
                if self._cells_out.get_subscription_count():
                    self._cells_out.publish(cells_message(signal))
            if breathing := self._stage.breathing:
                self._report_to_others(breathing)
            if signals:
                self._announce(self._stage.describe(self._preparer.description))

    def _report_to_others(self, breathing: Subjects) -> None:
        frame_id = self._input.frame_id
        self._breathing_out.publish(build.subjects(breathing, frame_id))
        self._followed_out.publish(build.subjects(self._stage.followed, frame_id))
        if self._stage.is_searching:
            self._searching_out.publish(searching_message(breathing.stamp))

    def _extract(self, picture: Picture) -> list[Signal]:
        if picture.restarted:
            self._stage.reset()
        self._unheard_s += min(max(picture.stamp - self._stamp, 0), _LONGEST_FRAME_S)
        self._stamp = picture.stamp
        if self._news:
            self._stage.follow(replace(self._news.pop(), candidates=self._candidates))
            self._unheard_s, self._complaints = 0.0, Metronome(1.0)
        # Measuring goes on without the detector, so that nothing is lost when it comes back.
        if self._unheard_s > RESTART_GAP_S:
            self._stage.follow(Subjects(picture.stamp))
        signals = self._stage.update(picture)
        if self._unheard_s < _DETECTOR_SILENT_S:
            return signals
        if not self._complaints.due(picture.stamp):
            return []
        return [
            Signal(
                picture.stamp,
                0,
                self.settings.method,
                SAMPLE_RATE_HZ,
                np.empty(0),
                reason=reasons.DETECTOR_SILENT,
            )
        ]

    def _announce(self, modality: str) -> None:
        if self.health.notes.get("modality") != modality:
            self.health.notes["modality"] = modality
            self.get_logger().info(f"Taking the images as {modality}.")


def main() -> int:
    return host(lambda **options: [SignalExtractor(**options)], sends_images=False)
