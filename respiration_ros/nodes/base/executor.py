"""An executor that is cheap for nodes with many idle services."""

import time
from typing import Any

from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.service import Service
from rclpy.waitable import Waitable

POLL_S = 0.25


class PollingExecutor(SingleThreadedExecutor):
    """Waits for topics and timers, and polls services and QoS events only every POLL_S seconds.

    rclpy builds its wait set anew, in Python, twice for each message. A lifecycle node puts a dozen
    services in it, and each topic two events. rclpy's EventsExecutor has no such cost, but Humble
    lacks it, and it can crash when a subscription is destroyed.
    """

    def __init__(self, context: Context) -> None:
        super().__init__(context=context)
        self._polling, self._polled_at = True, 0.0

    def spin_once(self, timeout_sec: float | None = POLL_S) -> None:
        self._polling = time.monotonic() - self._polled_at >= POLL_S
        super().spin_once(timeout_sec)

    def can_execute(self, entity: Any) -> bool:
        """rclpy calls this for each entity, and leaves it out of the wait set if it is false."""
        if isinstance(entity, Service | Waitable):
            if not self._polling:
                return False
            self._polled_at = time.monotonic()
        return bool(super().can_execute(entity))
