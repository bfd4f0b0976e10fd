"""The node `detector`: image_raw to subjects."""

import time
from collections import deque
from contextlib import ExitStack
from itertools import count
from threading import Event
from typing import Any

from respiration_ros.core.records import Picture, Subjects
from respiration_ros.core.settings import IMAGE_PARAMETERS, Settings
from respiration_ros.tracking.stage import TrackingStage
from respiration_ros.msg import RespiratorySignal, SubjectArray
from respiration_ros.nodes.conversions import build, searching_message, to_subjects
from respiration_ros.nodes.hosting import host
from respiration_ros.nodes.image_input import FrameListener, ImageInput
from respiration_ros.nodes.picture_queue import PictureQueue
from respiration_ros.nodes.preflight import check_detector_weights
from respiration_ros.nodes.qos import latched
from respiration_ros.nodes.stage_node import StageNode

_FOUND_S, _HEARD_S = 2.0, 6.0  # for DDS to find the extractor, and then to deliver its word


class Detector(StageNode):
    def __init__(self, local: list[FrameListener] | None = None, **options: Any) -> None:
        super().__init__("detector", **options)
        self._local = local
        self._ids = count(1)
        self._earlier = self.settings
        self._publisher = self.create_publisher(SubjectArray, "subjects", 10)
        self._candidates_out = self.create_publisher(SubjectArray, "candidates", 10)
        self._searching_out = self.create_publisher(RespiratorySignal, "searching", 10)

    def check(self, settings: Settings, changed: set[str]) -> None:
        if changed & {"detector", "detector_weights"}:
            check_detector_weights(settings)

    def configure(self) -> None:
        self._stage = TrackingStage(self.settings, self._ids)

    def start(self, running: ExitStack) -> None:
        self._stage.reset()
        self._queue = PictureQueue(longest_wait_s=0)
        self._news: deque[Subjects] = deque(maxlen=1)
        self._followed: Subjects | None = None
        # Regions in the pictures as they were before mean nothing now.
        if self.settings.differences(self._earlier) & IMAGE_PARAMETERS:
            self._followed = Subjects(0.0)
        else:
            self.listen(running, SubjectArray, "followed", self._on_followed, latched())
        self._earlier = self.settings
        self.listen(running, SubjectArray, "breathing", lambda m: self._news.append(to_subjects(m)))
        self._input = ImageInput(self, running, self._on_picture, self._local)
        self.in_background(running, self._work)

    def _on_followed(self, message: Any) -> None:
        self._followed = to_subjects(message)

    def _on_picture(self, picture: Picture) -> None:
        if self._stage.is_due(picture):
            self.health.dropped += self._queue.put(picture)

    def _work(self, stopping: Event) -> None:
        for look, picture in enumerate(self._queue.until(stopping)):
            if not look:
                self._resume(picture, stopping)
            with self.health.working():
                self._stage.hear(self._news.pop() if self._news else None)
                subjects = self._stage.update(picture)
            self._publish(subjects)

    def _resume(self, picture: Picture, stopping: Event) -> None:
        """The extractor goes on while the detector is away, and knows who was there."""
        began = time.monotonic()
        while self._followed is None:
            longest_s = _HEARD_S if self.count_publishers("followed") else _FOUND_S
            if time.monotonic() - began > longest_s or stopping.wait(0.02):
                return
        if self._followed:
            self._stage.resume(self._followed, picture)

    def _publish(self, subjects: Subjects) -> None:
        frame_id = self._input.frame_id
        self.health.notes["subjects"] = str(len(subjects.subjects))
        if self._stage.is_searching:
            self._searching_out.publish(searching_message(subjects.stamp, self._stage.poor_view))
        candidates = Subjects(subjects.stamp, subjects.candidates)
        self._candidates_out.publish(build.subjects(candidates, frame_id))
        self._publisher.publish(build.subjects(subjects, frame_id))


def main() -> int:
    return host(lambda **options: [Detector(**options)], sends_images=False)
