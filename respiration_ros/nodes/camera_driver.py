"""The node `camera_driver`: publishes any SOURCE on image_raw."""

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
from respiration_ros.nodes.subscribers.image_input import FrameListener
from respiration_ros.output.text import SIMULATED, printable
from respiration_ros.sources.opening import open_source
from respiration_ros.sources.schedule import LATEST_S, Schedule

_RETRY_S = 1.0
_AUDIENCE_WAIT_S = 8.0
_BREAK_S = 4.0  # no breath is counted across such a pause; a shorter one would stretch one
_OVERLOADED = (
    "Overloaded: the frames cannot be read in real time. Free some CPU, or use fewer or smaller "
    "frames."
)


class CameraDriver(StageNode):
    adjustable = frozenset({"frame_id", "loop"})

    def __init__(self, **options: Any) -> None:
        super().__init__("camera_driver", **options)
        self.listeners: list[FrameListener] = []
        self.ended = False
        self._publisher = self.create_publisher(Image, "image_raw", 10)
        self._simulated_out = self.create_publisher(Bool, "simulated", latched())

    def check(self, settings: Settings, changed: set[str]) -> None:
        if changed & {"source", "topic", "track"}:
            check_source(settings)

    def configure(self) -> None:
        self._source = open_source(self.settings)
        self.health.notes["source"] = redacted(self.settings.source)
        self.health.caution = SIMULATED * self.settings.is_simulated

    def start(self, running: ExitStack) -> None:
        self.ended = False
        if self.settings.is_simulated:
            self.get_logger().warning(f"{SIMULATED} For a camera, give source or image_topic.")
        self._say_if_simulated()
        running.callback(self.destroy_timer, self.every(1.0, self._say_if_simulated))
        self.in_background(running, self._stream if self._source.live else self._replay)

    def _say_if_simulated(self) -> None:
        self._simulated_out.publish(Bool(data=self.settings.is_simulated))

    def _stream(self, stopping: Event) -> None:
        while not stopping.is_set():
            try:
                self._play(stopping)
                problem = f"The stream {redacted(self.settings.source)} has ended."
            except RespirationError as error:
                problem = printable(str(error))
            if not stopping.is_set() and problem != self.health.problem:
                self.health.problem = problem
                self.get_logger().error(f"{problem} Trying again every second.")
            stopping.wait(_RETRY_S)

    def _replay(self, stopping: Event) -> None:
        # A recording's first seconds would be lost on nodes that are still starting.
        deadline = time.monotonic() + _AUDIENCE_WAIT_S
        while len(self.listeners) + self._publisher.get_subscription_count() < 2:
            if time.monotonic() > deadline or stopping.wait(0.1):
                break
        self._play(stopping)
        while self.settings.loop and not stopping.wait(0.1):
            self._play(stopping)
        if not stopping.is_set():
            self.get_logger().info("The source has ended.")
            self.ended = True

    def _play(self, stopping: Event) -> None:
        """Keeps the source's own intervals, moved to the node's clock."""
        guard, schedule, offset = StampGuard(), None, 0.0
        for frame in self._source.frames():
            if stopping.is_set():
                return
            verdict = guard.check(frame.stamp)
            if verdict is StampAction.DROP:
                self.health.bad += 1
                continue
            if schedule is None or schedule.is_lost or verdict is StampAction.RESTART:
                if schedule:
                    self._break_off(stopping, overloaded=schedule.is_lost)
                schedule = Schedule(frame.stamp, time.monotonic(), live=self._source.live)
                offset = self.now() - frame.stamp
            late_s = schedule.lateness(frame.stamp, time.monotonic())
            if late_s > LATEST_S:
                self.health.received += 1
                self.health.dropped += 1
            elif not stopping.wait(-late_s):
                with self.health.working():
                    self._send(_moved(frame, offset))

    def _break_off(self, stopping: Event, *, overloaded: bool) -> None:
        if self._source.live:
            if overloaded:
                # Opening it again is the only way to be rid of what has piled up.
                raise RespirationError(_OVERLOADED)
            return
        if overloaded:
            self.health.problem = _OVERLOADED
            self.get_logger().error(f"{_OVERLOADED} `respiration analyze` takes the time it needs.")
        stopping.wait(_BREAK_S)

    def _send(self, frame: Frame) -> None:
        self.health.received += 1
        self.health.problem = ""
        for listener in list(self.listeners):
            listener(frame, self.settings.frame_id)
        if self._publisher.get_subscription_count():
            message = serialized_image(frame.image, frame.stamp, self.settings.frame_id)
            self._publisher.publish(message)


def _moved(frame: Frame, offset_s: float) -> Frame:
    if isinstance(frame, VideoFrame):
        return restamped(frame, frame.stamp + offset_s)
    return Frame(frame.stamp + offset_s, standard_image(frame.image))


def main() -> int:
    return host(lambda **options: [CameraDriver(**options)])
