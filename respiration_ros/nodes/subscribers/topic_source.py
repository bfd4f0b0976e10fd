"""A live image topic as a source, for a command that starts no graph."""

import time
from collections import deque
from collections.abc import Iterator
from uuid import uuid4

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.message_time import stamp_of
from respiration_ros.imaging.profiles import camera_profile
from respiration_ros.nodes.base.checks import check_topic_name
from respiration_ros.nodes.subscribers.image_subscription import ImageSubscription
from respiration_ros.sources.image_messages import IMAGE_TYPES, MessageDecoder, deserialize

_FIRST_IMAGE_TIMEOUT_S = 10.0
_MIN_RAW_INTERVAL_S = 0.05


def record_topic(topic: str, settings: Settings, seconds: float) -> Iterator[Frame]:
    """Yields the frames that arrive on an image topic within `seconds` of the first.

    All are received before the first is yielded, so that slow work on them loses none. If their
    stamps do not advance, they are stamped with their time of arrival. Raises RespirationError if
    no image arrives.
    """
    check_topic_name("The topic", topic)
    decoder = MessageDecoder(camera_profile(settings))
    received = _receive(topic, seconds)
    messages = [(at, deserialize(serialized, type_name)) for at, serialized, type_name in received]
    has_stamps = stamp_of(messages[-1][1]) - stamp_of(messages[0][1]) > 0.1
    for arrived_at, message in messages:
        yield from decoder.decode(stamp_of(message) if has_stamps else arrived_at, message)


def _receive(topic: str, seconds: float) -> deque[tuple[float, bytes, str]]:
    """Returns the time of arrival, the bytes and the type's name of each message."""
    received: deque[tuple[float, bytes, str]] = deque()

    def keep(serialized: bytes, type_name: str, _: int) -> None:
        now = time.monotonic()
        # Raw images are thinned to save memory. A video's packets are all kept, because they depend
        # on each other.
        if (
            not received
            or type_name != IMAGE_TYPES[0]
            or now - received[-1][0] > _MIN_RAW_INTERVAL_S
        ):
            received.append((now, serialized, type_name))

    rclpy.init(
        args=[], context=(context := Context()), signal_handler_options=SignalHandlerOptions.NO
    )
    try:
        node = Node(f"respiration_reader_{uuid4().hex[:8]}", context=context)
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(node)
        images, began = ImageSubscription(node, topic, keep, IMAGE_TYPES[0]), time.monotonic()
        node.create_timer(0.3, images.match_publishers)
        while time.monotonic() < (
            received[0][0] + seconds if received else began + _FIRST_IMAGE_TIMEOUT_S
        ):
            executor.spin_once(0.1)
        if not received:
            listed = node.get_topic_names_and_types()
            image_topics = [
                name for name, type_names in listed if set(type_names) & set(IMAGE_TYPES)
            ]
            image_topics = [name for name in image_topics if node.count_publishers(name)]
            raise RespirationError(
                images.problem
                or f"{topic} is no file, and no image came on such a topic in "
                f"{_FIRST_IMAGE_TIMEOUT_S:g} s. Start the camera's driver. "
                f"Image topics: {', '.join(image_topics) or 'none'}."
            )
        return received
    finally:
        context.try_shutdown()
