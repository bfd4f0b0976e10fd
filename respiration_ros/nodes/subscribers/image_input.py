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

FrameListener = Callable[[Frame, str], None]

_MAX_REPORTS = 20


class ImageInput:
    def __init__(
        self,
        node: StageNode,
        running: ExitStack,
        deliver: Callable[[Picture], None],
        local: list[FrameListener] | None,
        preparer: Preparer | None = None,
    ) -> None:
        """`deliver` must not block. `local` is the listener list of a driver in this process.

        A `preparer` that has seen earlier frames can tell whether these go on from them.
        """
        self._preparer = preparer or Preparer(node.settings)
        self.frame_id = ""
        self._node, self._deliver = node, deliver
        self._reported: set[str] = set()
        if local is not None:
            local.append(self._on_frame)
            running.callback(local.remove, self._on_frame)
            return

        kind, self._topic = IMAGE_TYPES[0], node.resolve_topic_name("image_raw")
        if node.settings.image_transport == "compressed":
            kind, self._topic = IMAGE_TYPES[1], f"{self._topic}/compressed"
        self._decoder = MessageDecoder(camera_profile(node.settings))
        prepare_to_deserialize()
        self._stamps = StampChooser()
        self._images = ImageSubscription(node, self._topic, self._on_message, kind)
        self._match_publishers()
        running.callback(self._images.close)
        running.callback(node.destroy_timer, node.every(0.5, self._match_publishers))

    def _match_publishers(self) -> None:
        self._images.match_publishers()
        self._node.health.is_lossy = self._images.is_lossy
        if problem := self._images.problem:
            self._node.health.problem = problem
            self._report(problem)

    def _on_message(self, serialized: bytes, kind: str, lost: int) -> None:
        self._node.note_heard(self._topic)
        self._node.health.lost += lost
        try:
            message = deserialize(serialized, kind)
            frames = self._decoder.decode(self._time_of(stamp_of(message)), message)
        except RespirationError as error:
            self._refuse(error)
            return
        for frame in frames:
            self._on_frame(frame, getattr(message, "header", message).frame_id)

    def _time_of(self, stamp: float) -> float:
        stamp = self._stamps.choose(stamp, self._node.now())
        if fault := self._stamps.fault:
            self._report(f"The images' stamps {fault}; using their time of arrival.")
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
        self._node.health.notes["last_bad_input"] = str(error)
        self._report(f"Dropping images. {error}")

    def _report(self, message: str) -> None:
        """Once for each kind of fault, whatever its numbers."""
        kind = "".join(letter for letter in message if not letter.isdigit())
        if kind not in self._reported and len(self._reported) < _MAX_REPORTS:
            self._reported.add(kind)
            self._node.get_logger().warning(printable(message))
