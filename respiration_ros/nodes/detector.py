"""The node `detector`: image_raw to subjects and locations."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from itertools import count
from threading import Event
from typing import Any

from rclpy.qos import qos_profile_sensor_data

from respiration_ros.core.config.settings import IMAGE_PARAMETERS, Settings
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.msg import FindingArray, LocationArray, SubjectArray, TrackArray
from respiration_ros.nodes.base.checks import check_detector_weights, check_topics, detections_type
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.picture_queue import PictureQueue
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.messages.conversions import build, locations_message
from respiration_ros.nodes.messages.private_messages import to_findings, to_tracks, tracks_message
from respiration_ros.nodes.subscribers.depth_input import DepthInput
from respiration_ros.nodes.subscribers.detection_input import to_objects
from respiration_ros.nodes.subscribers.image_input import FrameListener, ImageInput
from respiration_ros.nodes.subscribers.lens_input import LensInput
from respiration_ros.tracking.external_opinion import ExternalOpinion
from respiration_ros.tracking.stage import TrackingStage

_FOUND_S, _HEARD_S = 2.0, 6.0  # for DDS to find the extractor, and then to deliver its word


class DetectorNode(StageNode):
    adjustable = frozenset(
        {"detector", "detector_weights", "detection_period_s", "max_subjects", "roi", "zones"}
        | {"field_of_view_deg"}
    )

    def __init__(self, local: list[FrameListener] | None = None, **options: Any) -> None:
        super().__init__("detector", **options)
        self._local = local
        self._ids = count(1)
        self._earlier = self.settings
        self._tracks_out = self.create_publisher(TrackArray, "tracks", 10)
        self._subjects_out = self.create_publisher(SubjectArray, "subjects", 10)
        self._locations_out = self.create_publisher(LocationArray, "locations", 10)

    def check(self, settings: Settings, changed: set[str]) -> None:
        if changed & {"detector", "detector_weights"}:
            check_detector_weights(settings)
        if changed & {"depth_topic", "detections_topic"}:
            check_topics(settings)

    def configure(self) -> None:
        check_topics(self.settings)
        self._external = ExternalOpinion() if self.settings.detections_topic else None
        self._stage = TrackingStage(self.settings, self._ids, is_live=True, external=self._external)
        # Only the working thread touches the stage. It makes these calls before the next picture.
        self._calls: deque[Callable[[], None]] = deque()
        # Regions in the pictures as they were before mean nothing now.
        self._may_resume = not self.settings.differences(self._earlier) & IMAGE_PARAMETERS
        self._earlier = self.settings

    def adjust(self) -> None:
        self._calls.append(partial(self._stage.adjust, self.settings))

    def inherit(self, earlier: "DetectorNode") -> None:
        self._stage, self._calls, self._ids = earlier._stage, earlier._calls, earlier._ids
        self._may_resume, self._external = earlier._may_resume, earlier._external

    def start(self, running: ExitStack) -> None:
        self._queue = PictureQueue(longest_wait_s=0.7)
        self._followed: Tracks | None = None
        if self._may_resume:
            self.listen(running, TrackArray, "followed", self._on_followed, latched())
        self.listen(running, FindingArray, "findings", self._on_findings)
        self.listen(running, TrackArray, "released", self._on_released, regular=False)
        self._lens, self._depth = LensInput(self, running), DepthInput(self, running)
        self._picture: Picture | None = None
        if topic := self.settings.detections_topic:
            kind, qos = detections_type(), qos_profile_sensor_data
            self.listen(running, kind, topic, self._on_detections, qos, regular=False)
        self._input = ImageInput(self, running, self._on_picture, self._local)
        self.in_background(running, self._work)

    def _on_followed(self, message: Any) -> None:
        if self._may_resume:
            self._followed = to_tracks(message)

    def _on_findings(self, message: Any) -> None:
        self._calls.append(partial(self._stage.set_findings, to_findings(message)))

    def _on_released(self, message: Any) -> None:
        self._calls.append(partial(self._stage.release, {one.key for one in message.tracks}))

    def _on_detections(self, message: Any) -> None:
        if self._external and (picture := self._picture):
            objects = to_objects(message, picture.intensity.shape, self.settings.rotate)
            self._external.add_objects(stamp_of(message) or picture.stamp, list(objects))

    def _on_picture(self, picture: Picture) -> None:
        self._picture = picture
        self._queue.put(picture)  # the tracker needs only some, so a dropped one is no fault

    def _work(self, stopping: Event) -> None:
        for picture in self._queue.until(stopping):
            with self.health.working():
                while self._calls:
                    self._calls.popleft()()
            if self._may_resume:
                self._resume(picture, stopping)
            with self.health.working():
                tracks = self._stage.update(picture)
            if tracks:
                self._publish(tracks)

    def _resume(self, picture: Picture, stopping: Event) -> None:
        """The extractor goes on while the detector is away, and knows who was there."""
        began = time.monotonic()
        while self._followed is None:
            longest_s = _HEARD_S if self.count_publishers("followed") else _FOUND_S
            if time.monotonic() - began > longest_s or stopping.wait(0.02):
                break
        self._may_resume = False
        if self._followed:
            self._stage.resume(self._followed, picture)

    def _publish(self, tracks: Tracks) -> None:
        frame_id, subjects = self._input.frame_id, tracks.subjects
        self.health.notes["subjects"] = str(len(subjects.subjects))
        self._tracks_out.publish(tracks_message(tracks, frame_id))
        self._subjects_out.publish(build.subjects(subjects, frame_id))
        depth = self._depth.at(tracks.stamp, tracks.shape)
        if self._locations_out.get_subscription_count():
            found = self._lens.locator(tracks.shape).locate_all(tracks, depth)
            self._locations_out.publish(locations_message(found, tracks.stamp, frame_id))
        self.health.caution = self._stage.second_opinion.problem or self._depth.problem


def main() -> int:
    return host(lambda **options: [DetectorNode(**options)], sends_images=False)
