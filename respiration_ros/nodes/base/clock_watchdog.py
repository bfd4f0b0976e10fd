"""Tells a paused /clock from one whose source has died."""

import time
from typing import Any

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock

# Once the time has stood still for this long, /clock is subscribed to.
_STOPPED_S = 1.0
# The source is dead after this long without a message, if DDS lists no publisher of /clock.
_TIMEOUT_WITHOUT_PUBLISHER_S = 2.6
# DDS goes on listing a killed publisher for 20 s, which is too long to wait for.
_TIMEOUT_WITH_PUBLISHER_S = 5.0


class ClockWatchdog:
    """Watches a node's clock, which follows /clock under `use_sim_time`.

    A paused player or simulator goes on sending the same time, while a dead one sends nothing.
    """

    def __init__(self, node: Node) -> None:
        self._node, self._subscription = node, None
        self._last_time_ns: Any = None
        self._alive_at = time.monotonic()

    def has_died(self) -> bool:
        """Returns whether the clock's source is dead. Call this a few times a second."""
        if (now := self._node.get_clock().now().nanoseconds) != self._last_time_ns:
            self._last_time_ns, self._alive_at = now, time.monotonic()
            self.close()
        silent_s = time.monotonic() - self._alive_at
        # We subscribe only when the time stands still, because a running clock may tick a thousand
        # times a second.
        if silent_s > _STOPPED_S and self._subscription is None:
            self._subscription = self._node.create_subscription(
                Clock, "/clock", self._on_clock, qos_profile_sensor_data, raw=True
            )
        return silent_s > _TIMEOUT_WITHOUT_PUBLISHER_S and (
            silent_s > _TIMEOUT_WITH_PUBLISHER_S or not self._node.count_publishers("/clock")
        )

    def close(self) -> None:
        subscription, self._subscription = self._subscription, None
        if subscription is not None:
            self._node.destroy_subscription(subscription)

    def _on_clock(self, _: bytes) -> None:
        self._alive_at = time.monotonic()
