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

_SILENT_S, _APART_S = 10.0, 0.05


def record_topic(topic: str, settings: Settings, seconds: float) -> Iterator[Frame]:
    """All are received before the first is given, so that slow work on them loses none."""
    check_topic_name("The topic", topic)
    decoder = MessageDecoder(camera_profile(settings))
    received = _receive(topic, seconds)
    messages = [(at, deserialize(serialized, kind)) for at, serialized, kind in received]
    has_stamps = stamp_of(messages[-1][1]) - stamp_of(messages[0][1]) > 0.1
    for arrived_at, message in messages:
        yield from decoder.decode(stamp_of(message) if has_stamps else arrived_at, message)


def _receive(topic: str, seconds: float) -> deque[tuple[float, bytes, str]]:
    received: deque[tuple[float, bytes, str]] = deque()

    def keep(serialized: bytes, kind: str, _: int) -> None:
        now = time.monotonic()
        # Raw images are thinned to save memory; a video's packets depend on each other.
        if not received or kind != IMAGE_TYPES[0] or now - received[-1][0] > _APART_S:
            received.append((now, serialized, kind))

    rclpy.init(
        args=[], context=(context := Context()), signal_handler_options=SignalHandlerOptions.NO
    )
    try:
        node = Node(f"respiration_reader_{uuid4().hex[:8]}", context=context)
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(node)
        images, began = ImageSubscription(node, topic, keep, IMAGE_TYPES[0]), time.monotonic()
        node.create_timer(0.3, images.match_publishers)
        while time.monotonic() < (received[0][0] + seconds if received else began + _SILENT_S):
            executor.spin_once(0.1)
        if not received:
            listed = node.get_topic_names_and_types()
            others = [name for name, kinds in listed if set(kinds) & set(IMAGE_TYPES)]
            others = [name for name in others if node.count_publishers(name)]
            raise RespirationError(
                images.problem
                or f"{topic} is no file, and no image came on such a topic in {_SILENT_S:g} s. "
                f"Start the camera's driver. Image topics: {', '.join(others) or 'none'}."
            )
        return received
    finally:
        context.try_shutdown()
