"""A subscription to serialised images that follows their publishers' type and reliability."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription

from respiration_ros.sources.image_messages import IMAGE_TYPES

_GIVES_MESSAGE_INFO = hasattr(Subscription, "CallbackType")  # Humble does not


class ImageSubscription:
    def __init__(
        self, node: Node, topic: str, deliver: Callable[[bytes, str, int], None], kind: str
    ) -> None:
        """`deliver` gets a message, its type and how many were lost before it.

        `kind` is the type to prefer. Call `match_publishers` now and then.
        """
        self._node, self._topic, self._deliver, self._kind = node, topic, deliver, kind
        self._subscription: Any = None
        self._publishers, self._last_number = 0, 0
        self.is_lossy = False
        self.problem = ""

    def match_publishers(self) -> None:
        """Best effort loses large frames, but reliable hears nothing from a best-effort camera."""
        offers = self._node.get_publishers_info_by_topic(self._topic)
        self._publishers = len(offers)
        self.is_lossy = any(
            offer.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT for offer in offers
        )
        wanted = ReliabilityPolicy.BEST_EFFORT if self.is_lossy else ReliabilityPolicy.RELIABLE
        kinds = [offer.topic_type for offer in offers if offer.topic_type in IMAGE_TYPES]
        kind = self._kind if self._kind in kinds or not kinds else kinds[0]
        if self._subscription is not None:
            if (self._subscription.qos_profile.reliability, self._kind) == (wanted, kind):
                return
            self.close()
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
            self.problem = f"The images are {kind}. Install the package {package}, and start again."
        except RuntimeError:
            pass  # another node of this process has yet to let go of the topic's former type

    def close(self) -> None:
        subscription, self._subscription = self._subscription, None
        if subscription is not None:
            self._node.destroy_subscription(subscription)

    def _on_numbered_message(self, serialized: bytes, info: dict[str, Any]) -> None:
        """DDS discards silently, but numbers each publisher's messages."""
        if serialized:
            number, before = info.get("publication_sequence_number") or 0, self._last_number
            self._last_number = number
            lost = max(number - before - 1, 0) if before and self._publishers == 1 else 0
            self._deliver(serialized, self._kind, lost)

    def _on_message(self, serialized: bytes) -> None:
        if serialized:  # under load, rclpy now and then gives nothing in place of no message
            self._deliver(serialized, self._kind, 0)
