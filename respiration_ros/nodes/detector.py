"""The node `detector`, which finds and tracks people.

It subscribes to `image_raw` and `camera_info`, to `depth_topic` and `detections_topic` if they are
set, and to the private topics `findings`, `followed` and `released`. In each detection cycle it
publishes `subjects`, `locations` and the private topic `tracks`.
"""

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
from respiration_ros.nodes.subscribers.image_input import FrameCallback, ImageInput
from respiration_ros.nodes.subscribers.lens_input import LensInput
from respiration_ros.tracking.external_opinion import ExternalOpinion
from respiration_ros.tracking.stage import TrackingStage

# A new detector waits up to this long for the tracks of an extractor that is already running. On a
# busy machine, DDS can take seconds even to discover that there is one.
_RESUME_TIMEOUT_S = 6.0


class DetectorNode(StageNode):
    """Runs the tracking stage in a worker thread, so that slow detection holds up no callback."""

    adjustable = frozenset(
        {
            "detector",
            "detector_weights",
            "detection_period_s",
            "max_subjects",
            "roi",
            "zones",
            "field_of_view_deg",
        }
    )

    def __init__(self, driver_callbacks: list[FrameCallback] | None = None, **options: Any) -> None:
        super().__init__("detector", **options)
        self._driver_callbacks = driver_callbacks
        self._ids = count(1)
        self._previous_settings = self.settings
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
        # Only the worker thread touches the stage. It makes these calls before the next picture.
        self._pending_calls: deque[Callable[[], None]] = deque()
        # Earlier tracks are useless if the images are read differently, such as rotated.
        self._may_resume = not self.settings.differences(self._previous_settings) & IMAGE_PARAMETERS
        self._previous_settings = self.settings

    def adjust(self) -> None:
        self._pending_calls.append(partial(self._stage.adjust, self.settings))

    def copy_state_from(self, predecessor: "DetectorNode") -> None:
        self._stage, self._ids = predecessor._stage, predecessor._ids
        self._pending_calls = predecessor._pending_calls
        self._may_resume, self._external = predecessor._may_resume, predecessor._external

    def start(self, resources: ExitStack) -> None:
        self._queue = PictureQueue(max_span_s=0.7)
        self._previous_tracks: Tracks | None = None
        if self._may_resume:
            self.subscribe(resources, TrackArray, "followed", self._on_followed, latched())
        self.subscribe(resources, FindingArray, "findings", self._on_findings)
        self.subscribe(resources, TrackArray, "released", self._on_released, periodic=False)
        self._lens, self._depth = LensInput(self, resources), DepthInput(self, resources)
        self._picture: Picture | None = None
        if topic := self.settings.detections_topic:
            message_type, qos = detections_type(), qos_profile_sensor_data
            self.subscribe(resources, message_type, topic, self._on_detections, qos, periodic=False)
        self._input = ImageInput(self, resources, self._on_picture, self._driver_callbacks)
        self.run_in_thread(resources, self._work)

    def _on_followed(self, message: Any) -> None:
        if self._may_resume:
            self._previous_tracks = to_tracks(message)

    def _on_findings(self, message: Any) -> None:
        self._pending_calls.append(partial(self._stage.set_findings, to_findings(message)))

    def _on_released(self, message: Any) -> None:
        keys = {track.key for track in message.tracks}
        self._pending_calls.append(partial(self._stage.release, keys))

    def _on_detections(self, message: Any) -> None:
        if self._external and (picture := self._picture):
            objects = to_objects(message, picture.intensity.shape, self.settings.rotate)
            self._external.add_objects(stamp_of(message) or picture.stamp, list(objects))

    def _on_picture(self, picture: Picture) -> None:
        self._picture = picture
        # The tracker needs only some of the pictures, so dropped ones are not counted as a fault.
        self._queue.put(picture)

    def _work(self, stopping: Event) -> None:
        for picture in self._queue.until(stopping):
            with self.health.timed():
                while self._pending_calls:
                    self._pending_calls.popleft()()
            if self._may_resume:
                self._resume(picture, stopping)
            with self.health.timed():
                tracks = self._stage.update(picture)
            if tracks:
                self._publish(tracks)

    def _resume(self, picture: Picture, stopping: Event) -> None:
        """Gets the earlier tracks from the extractor, which goes on while the detector is down."""
        deadline = time.monotonic() + _RESUME_TIMEOUT_S
        while self._previous_tracks is None and time.monotonic() < deadline:
            if stopping.wait(0.02):
                break
        self._may_resume = False
        if self._previous_tracks:
            self._stage.resume(self._previous_tracks, picture)

    def _publish(self, tracks: Tracks) -> None:
        frame_id, subjects = self._input.frame_id, tracks.subjects
        self.health.details["subjects"] = str(len(subjects.subjects))
        self._tracks_out.publish(tracks_message(tracks, frame_id))
        self._subjects_out.publish(build.subjects(subjects, frame_id))
        depth = self._depth.at(tracks.stamp, tracks.shape)
        if self._locations_out.get_subscription_count():
            locations = self._lens.locator(tracks.shape).locate_all(tracks, depth)
            self._locations_out.publish(locations_message(locations, tracks.stamp, frame_id))
        self.health.warning = self._stage.second_opinion.problem or self._depth.problem


def main() -> int:
    return host(lambda **options: [DetectorNode(**options)], sends_images=False)
