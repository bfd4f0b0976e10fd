"""A subscription to serialised images that adapts to their publishers' type and reliability."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from respiration_ros.sources.image_messages import IMAGE_TYPES

_GIVES_MESSAGE_INFO = hasattr(Subscription, "CallbackType")  # This is false on Humble.


class ImageSubscription:
    """Holds one raw subscription, and replaces it when the topic's publishers change."""

    def __init__(
        self, node: Node, topic: str, deliver: Callable[[bytes, str, int], None], type_name: str
    ) -> None:
        """`deliver` gets a message's bytes, its type's name and how many were lost before it.

        `type_name` is the type to prefer. Nothing is received until `match_publishers` is called,
        which should be repeated a few times a second.
        """
        self._node, self._topic, self._deliver, self._type_name = node, topic, deliver, type_name
        self._subscription: Any = None
        self._publisher_count, self._last_number = 0, 0
        self.is_best_effort = False
        self.problem = ""

    def match_publishers(self) -> None:
        """Subscribes with the publishers' type, and reliably unless one of them is best effort.

        Best effort loses large frames, but a reliable subscription receives nothing from a
        best-effort camera.
        """
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        self._publisher_count = len(publishers)
        self.is_best_effort = any(
            publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
            for publisher in publishers
        )
        reliability = (
            ReliabilityPolicy.BEST_EFFORT if self.is_best_effort else ReliabilityPolicy.RELIABLE
        )
        type_names = [
            publisher.topic_type for publisher in publishers if publisher.topic_type in IMAGE_TYPES
        ]
        type_name = (
            self._type_name if self._type_name in type_names or not type_names else type_names[0]
        )
        if self._subscription is not None:
            is_same_reliability = self._subscription.qos_profile.reliability == reliability
            if is_same_reliability and self._type_name == type_name:
                return
            self.close()
        self._type_name = type_name
        package, _, name = type_name.split("/")
        callback = self._on_numbered_message if _GIVES_MESSAGE_INFO else self._on_message
        try:
            self._subscription = self._node.create_subscription(
                getattr(import_module(f"{package}.msg"), name),
                self._topic,
                callback,
                QoSProfile(depth=10, reliability=reliability),
                raw=True,
            )
        except (ImportError, AttributeError):
            self.problem = (
                f"The images are {type_name}. Install the package {package}, and start again."
            )
        except RuntimeError:
            # Another node of this process still uses the topic's former type. We retry later.
            pass

    def close(self) -> None:
        subscription, self._subscription = self._subscription, None
        if subscription is not None:
            self._node.destroy_subscription(subscription)

    def _on_numbered_message(self, serialized: bytes, info: dict[str, Any]) -> None:
        """Counts lost messages by the gaps in their numbers, because DDS discards them silently."""
        if serialized:
            number, before = info.get("publication_sequence_number") or 0, self._last_number
            self._last_number = number
            # Each publisher numbers its own messages, so gaps mean nothing if there are several.
            lost = max(number - before - 1, 0) if before and self._publisher_count == 1 else 0
            self._deliver(serialized, self._type_name, lost)

    def _on_message(self, serialized: bytes) -> None:
        # Under load, rclpy now and then passes empty bytes when there is no message.
        if serialized:
            self._deliver(serialized, self._type_name, 0)
