"""The node `camera_driver`, which plays any SOURCE in real time.

It subscribes to nothing. It publishes `image_raw`, and the private topic `simulated`. Nodes in the
same process get the frames through `frame_callbacks` instead, without serialisation.
"""

import time
from contextlib import ExitStack
from threading import Event
from typing import Any

from sensor_msgs.msg import Image
from std_msgs.msg import Bool

from respiration_ros.core.config.redaction import redacted
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame, VideoFrame, restamped
from respiration_ros.imaging.pixels import standard_image
from respiration_ros.imaging.stamps import StampAction, StampGuard
from respiration_ros.nodes.base.checks import check_source
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.messages.image_output import serialized_image
from respiration_ros.nodes.subscribers.image_input import FrameCallback
from respiration_ros.output.text import SIMULATED, printable
from respiration_ros.sources.opening import open_source
from respiration_ros.sources.schedule import MAX_LATENESS_S, Schedule

_RETRY_S = 1.0
# A recording waits this long for the detector and the extractor to subscribe.
_SUBSCRIBER_TIMEOUT_S = 8.0
_MIN_SUBSCRIBERS = 2
# A recording pauses this long where its timing breaks. No breath is counted across such a pause,
# while a shorter one would stretch a breath.
_PAUSE_S = 4.0
_OVERLOADED = (
    "Overloaded: the frames cannot be read in real time. Free some CPU, or use fewer or smaller "
    "frames."
)


class CameraDriver(StageNode):
    """Reads the source in a worker thread. `ended` is true once a recording has played out."""

    adjustable = frozenset({"frame_id", "loop"})

    def __init__(self, **options: Any) -> None:
        super().__init__("camera_driver", **options)
        self.frame_callbacks: list[FrameCallback] = []
        self.ended = False
        self._publisher = self.create_publisher(Image, "image_raw", 10)
        self._simulated_out = self.create_publisher(Bool, "simulated", latched())

    def check(self, settings: Settings, changed: set[str]) -> None:
        if changed & {"source", "topic", "track"}:
            check_source(settings)

    def configure(self) -> None:
        self._source = open_source(self.settings)
        self.health.details["source"] = redacted(self.settings.source)
        self.health.warning = SIMULATED if self.settings.is_simulated else ""

    def start(self, resources: ExitStack) -> None:
        self.ended = False
        if self.settings.is_simulated:
            self.get_logger().warning(f"{SIMULATED} For a camera, give source or image_topic.")
        self._publish_simulated()
        self.run_periodically(resources, 1.0, self._publish_simulated)
        self.run_in_thread(resources, self._stream if self._source.live else self._replay)

    def _publish_simulated(self) -> None:
        self._simulated_out.publish(Bool(data=self.settings.is_simulated))

    def _stream(self, stopping: Event) -> None:
        """Plays a live source, and opens it again whenever it fails or ends."""
        while not stopping.is_set():
            try:
                self._play(stopping)
                problem = f"The stream {redacted(self.settings.source)} has ended."
            except RespirationError as error:
                problem = printable(str(error))
            if not stopping.is_set() and problem != self.health.error:
                self.health.error = problem
                self.get_logger().error(f"{problem} Trying again every second.")
            stopping.wait(_RETRY_S)

    def _replay(self, stopping: Event) -> None:
        """Plays a recording once, or over and over with `loop`."""
        # A recording's first seconds would be lost on nodes that are still starting.
        deadline = time.monotonic() + _SUBSCRIBER_TIMEOUT_S
        while (
            len(self.frame_callbacks) + self._publisher.get_subscription_count() < _MIN_SUBSCRIBERS
        ):
            if time.monotonic() > deadline or stopping.wait(0.1):
                break
        self._play(stopping)
        while self.settings.loop and not stopping.wait(0.1):
            self._play(stopping)
        if not stopping.is_set():
            self.get_logger().info("The source has ended.")
            self.ended = True

    def _play(self, stopping: Event) -> None:
        """Sends the frames at the source's own intervals, with stamps moved to the node's clock."""
        guard, schedule, offset_s = StampGuard(), None, 0.0
        for frame in self._source.frames():
            if stopping.is_set():
                return
            action = guard.check(frame.stamp)
            if action is StampAction.DROP:
                self.health.bad += 1
                continue
            if schedule is None or schedule.cannot_catch_up or action is StampAction.RESTART:
                if schedule:
                    self._interrupt(stopping, overloaded=schedule.cannot_catch_up)
                schedule = Schedule(frame.stamp, time.monotonic(), live=self._source.live)
                offset_s = self.now() - frame.stamp
            late_s = schedule.lateness(frame.stamp, time.monotonic())
            if late_s > MAX_LATENESS_S:
                self.health.received += 1
                self.health.dropped += 1
            elif not stopping.wait(-late_s):
                with self.health.timed():
                    self._send(_shifted(frame, offset_s))

    def _interrupt(self, stopping: Event, *, overloaded: bool) -> None:
        """Prepares for a new schedule, after a jump in the stamps or an overload."""
        if self._source.live:
            if overloaded:
                # Only opening the source again discards the frames that have piled up in it.
                raise RespirationError(_OVERLOADED)
            return
        if overloaded:
            self.health.error = _OVERLOADED
            self.get_logger().error(f"{_OVERLOADED} `respiration analyze` takes the time it needs.")
        stopping.wait(_PAUSE_S)

    def _send(self, frame: Frame) -> None:
        self.health.received += 1
        self.health.error = ""
        for callback in list(self.frame_callbacks):
            callback(frame, self.settings.frame_id)
        if self._publisher.get_subscription_count():
            message = serialized_image(frame.image, frame.stamp, self.settings.frame_id)
            self._publisher.publish(message)


def _shifted(frame: Frame, offset_s: float) -> Frame:
    if isinstance(frame, VideoFrame):
        return restamped(frame, frame.stamp + offset_s)
    return Frame(frame.stamp + offset_s, standard_image(frame.image))


def main() -> int:
    return host(lambda **options: [CameraDriver(**options)])
