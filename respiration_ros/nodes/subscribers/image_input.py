"""Gets a node's images, from a topic or from a driver in the same process, as pictures."""

from collections.abc import Callable
from contextlib import ExitStack

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame, Picture
from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.imaging.profiles import camera_profile
from respiration_ros.imaging.stamps import StampChooser
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.subscribers.image_subscription import ImageSubscription
from respiration_ros.output.text import printable
from respiration_ros.sources.image_messages import (
    IMAGE_TYPES,
    MessageDecoder,
    deserialize,
    prepare_to_deserialize,
)

# A callback gets a frame and its frame id.
FrameCallback = Callable[[Frame, str], None]

_MAX_WARNINGS = 20


class ImageInput:
    """Decodes and prepares a node's images, and counts and reports those that are bad."""

    def __init__(
        self,
        node: StageNode,
        resources: ExitStack,
        deliver: Callable[[Picture], None],
        driver_callbacks: list[FrameCallback] | None,
        preparer: Preparer | None = None,
    ) -> None:
        """`deliver` gets each picture, and must not block.

        `driver_callbacks` is the `frame_callbacks` of a driver in this process, or None to
        subscribe to `image_raw`. A `preparer` that has seen earlier frames can tell whether the new
        ones continue them.
        """
        self._preparer = preparer or Preparer(node.settings)
        self.frame_id = ""
        self._node, self._deliver = node, deliver
        self._reported: set[str] = set()
        if driver_callbacks is not None:
            driver_callbacks.append(self._on_frame)
            resources.callback(driver_callbacks.remove, self._on_frame)
            return

        type_name, self._topic = IMAGE_TYPES[0], node.resolve_topic_name("image_raw")
        if node.settings.image_transport == "compressed":
            type_name, self._topic = IMAGE_TYPES[1], f"{self._topic}/compressed"
        self._decoder = MessageDecoder(camera_profile(node.settings))
        prepare_to_deserialize()
        self._stamps = StampChooser()
        self._images = ImageSubscription(node, self._topic, self._on_message, type_name)
        self._match_publishers()
        resources.callback(self._images.close)
        node.run_periodically(resources, 0.5, self._match_publishers)

    def _match_publishers(self) -> None:
        self._images.match_publishers()
        self._node.health.is_best_effort = self._images.is_best_effort
        if problem := self._images.problem:
            self._node.health.error = problem
            self._warn_once(problem)

    def _on_message(self, serialized: bytes, type_name: str, lost: int) -> None:
        self._node.note_received(self._topic)
        self._node.health.lost += lost
        try:
            message = deserialize(serialized, type_name)
            frames = self._decoder.decode(self._choose_stamp(stamp_of(message)), message)
        except RespirationError as error:
            self._refuse(error)
            return
        for frame in frames:
            self._on_frame(frame, getattr(message, "header", message).frame_id)

    def _choose_stamp(self, stamp: float) -> float:
        stamp = self._stamps.choose(stamp, self._node.now())
        if fault := self._stamps.fault:
            self._warn_once(f"The images' stamps {fault}; using their time of arrival.")
        return stamp

    def _on_frame(self, frame: Frame, frame_id: str) -> None:
        self.frame_id = frame_id
        try:
            picture = self._preparer.prepare(frame)
        except RespirationError as error:
            self._refuse(error)
            return
        if picture is None:
            self._node.health.bad += 1
            return
        self._node.health.received += 1
        self._deliver(picture)

    def _refuse(self, error: RespirationError) -> None:
        self._node.health.bad += 1
        self._node.health.details["last_bad_input"] = str(error)
        self._warn_once(f"Dropping images. {error}")

    def _warn_once(self, message: str) -> None:
        """Logs a warning once for each kind of fault, whatever the numbers in its text."""
        without_digits = "".join(letter for letter in message if not letter.isdigit())
        if without_digits not in self._reported and len(self._reported) < _MAX_WARNINGS:
            self._reported.add(without_digits)
            self._node.get_logger().warning(printable(message))
