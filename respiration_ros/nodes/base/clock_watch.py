"""Tells a paused /clock from one whose source has died."""

import time
from typing import Any

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock

_STANDING_S = 1.0
# Without a message. DDS lists a publisher for 20 s after it was killed, so that cannot be awaited.
_UNLISTED_S, _LISTED_S = 2.6, 5.0


class ClockWatch:
    """A paused player or simulator goes on sending the same time; a dead one sends nothing."""

    def __init__(self, node: Node) -> None:
        self._node, self._subscription = node, None
        self._time: Any = None
        self._alive_at = time.monotonic()

    def has_died(self) -> bool:
        """To be asked a few times a second."""
        if (now := self._node.get_clock().now().nanoseconds) != self._time:
            self._time, self._alive_at = now, time.monotonic()
            self.close()
        silent_s = time.monotonic() - self._alive_at
        # Only now, as a running clock may tick a thousand times a second.
        if silent_s > _STANDING_S and self._subscription is None:
            self._subscription = self._node.create_subscription(
                Clock, "/clock", self._on_clock, qos_profile_sensor_data, raw=True
            )
        return silent_s > _UNLISTED_S and (
            silent_s > _LISTED_S or not self._node.count_publishers("/clock")
        )

    def close(self) -> None:
        subscription, self._subscription = self._subscription, None
        if subscription is not None:
            self._node.destroy_subscription(subscription)

    def _on_clock(self, _: bytes) -> None:
        self._alive_at = time.monotonic()
