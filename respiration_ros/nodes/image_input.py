"""Gets a node's images, from a topic or from a driver in the same process, as pictures."""

from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from itertools import pairwise
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.message_time import stamp_of
from respiration_ros.core.records import Frame, Picture
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.imaging.profiles import camera_profile
from respiration_ros.imaging.stamps import JUDGED_STAMPS, SHORTEST_STEP_S, fault_of
from respiration_ros.nodes.stage_node import StageNode
from respiration_ros.output.text import printable
from respiration_ros.sources.image_messages import (
    IMAGE_TYPES,
    MessageDecoder,
    deserialize,
    prepare_to_deserialize,
)

FrameListener = Callable[[Frame, str], None]

_MAX_REPORTS = 20
_GIVES_MESSAGE_INFO = hasattr(Subscription, "CallbackType")  # Humble does not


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

        self._kind, self._topic = IMAGE_TYPES[0], "image_raw"
        if node.settings.image_transport == "compressed":
            self._kind = IMAGE_TYPES[1]
            self._topic = node.resolve_topic_name("image_raw") + "/compressed"
        self._decoder = MessageDecoder(camera_profile(node.settings))
        prepare_to_deserialize()
        self._subscription: Any = None
        self._stamps: deque[float] = deque(maxlen=JUDGED_STAMPS)
        self._uses_arrival = False
        self._publishers, self._last_number = 0, 0
        self._match_publishers()
        running.callback(self._unsubscribe)
        running.callback(node.destroy_timer, node.every(0.5, self._match_publishers))

    def _match_publishers(self) -> None:
        """In their type and their reliability.

        Best effort loses large frames, but reliable hears nothing from a best-effort camera.
        """
        offers = self._node.get_publishers_info_by_topic(self._topic)
        self._publishers = len(offers)
        self._node.health.is_lossy = lossy = any(
            offer.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for offer in offers
        )
        wanted = ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE
        kinds = [offer.topic_type for offer in offers if offer.topic_type in IMAGE_TYPES]
        kind = self._kind if self._kind in kinds or not kinds else kinds[0]
        if self._subscription is not None:
            if (self._subscription.qos_profile.reliability, self._kind) == (wanted, kind):
                return
            self._unsubscribe()
        self._kind = kind
        package, _, name = kind.split("/")
        callback = self._on_numbered_message if _GIVES_MESSAGE_INFO else self._on_message
        try:
            self._subscription = self._node.create_subscription(
                getattr(import_module(f"{package}.msg"), name),
                self._topic,
                callback,
                QoSProfile(depth=10, reliability=wanted),
                raw=True,
            )
        except (ImportError, AttributeError):
            problem = f"The images are {kind}. Install the package {package}, and start again."
            self._node.health.problem = problem
            self._report(problem)
        except RuntimeError:
            pass  # another node of this process has yet to let go of the topic's former type

    def _unsubscribe(self) -> None:
        subscription, self._subscription = self._subscription, None
        if subscription is not None:
            self._node.destroy_subscription(subscription)

    def _on_numbered_message(self, serialized: bytes, info: dict[str, Any]) -> None:
        """DDS discards silently, but numbers each publisher's messages."""
        if serialized:
            number = info.get("publication_sequence_number") or 0
            if self._last_number and self._publishers == 1:
                self._node.health.lost += max(number - self._last_number - 1, 0)
            self._last_number = number
        self._on_message(serialized)

    def _on_message(self, serialized: bytes) -> None:
        if not serialized:
            return  # under load, rclpy now and then gives this in place of no message
        self._node.note_heard(self._topic)
        try:
            message = deserialize(serialized, self._kind)
            frames = self._decoder.decode(self._time_of(stamp_of(message)), message)
        except RespirationError as error:
            self._refuse(error)
            return
        for frame in frames:
            self._on_frame(frame, getattr(message, "header", message).frame_id)

    def _time_of(self, stamp: float) -> float:
        """The time of arrival from when the stamps show themselves wrong until they are good."""
        stamps = self._stamps
        stamps.append(stamp)
        is_unset = len(stamps) > 1 and not any(stamps)
        if len(stamps) == JUDGED_STAMPS or is_unset:
            fault = "do not advance" if is_unset else fault_of(stamps)
            if fault:
                self._report(f"The images' stamps {fault}; using their time of arrival.")
            is_good = all(b - a > SHORTEST_STEP_S for a, b in pairwise(stamps))
            self._uses_arrival = bool(fault) or (self._uses_arrival and not is_good)
        return self._node.now() if self._uses_arrival else stamp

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
