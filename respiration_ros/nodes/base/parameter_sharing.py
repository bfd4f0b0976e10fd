"""Spreads the parameter values that are set at run time to every node."""

import json
import time
from collections.abc import Callable, Mapping
from typing import Any

from rclpy.node import Node
from std_msgs.msg import String

from respiration_ros.nodes.base.qos import latched


class ParameterSharing:
    """One node's copy of the values that have been set at run time, in any node.

    The newest value of a parameter wins. Every node republishes all that it knows on a latched
    topic, so a node that starts again gets the values back from the others.
    """

    def __init__(self, node: Node, apply_values: Callable[[Mapping[str, Any]], None]) -> None:
        """`apply_values` is called with the values that arrive from elsewhere and are newer."""
        self._apply_values = apply_values
        # This maps each name to the time at which it was set, in nanoseconds, and its value.
        self.known: dict[str, tuple[int, Any]] = {}
        self.on_change: Callable[[], None] = lambda: None
        self._publisher = node.create_publisher(String, "parameter_changes", latched(1))
        node.create_subscription(String, "parameter_changes", self._on_message, latched(20))

    def share(self, values: Mapping[str, Any]) -> None:
        """Publishes values that have just been set in this node."""
        # The time must be later than every known one, even if another machine's clock is ahead.
        now = max([time.time_ns(), *(set_at + 1 for set_at, _ in self.known.values())])
        self._store({name: (now, value) for name, value in values.items()})

    def _on_message(self, message: Any) -> None:
        self.merge(json.loads(message.data))

    def merge(self, values: Mapping[str, tuple[int, Any]]) -> None:
        """Stores and applies those of the values that are newer than the known ones."""
        newer = {
            name: (set_at, value)
            for name, (set_at, value) in values.items()
            if name not in self.known or set_at > self.known[name][0]
        }
        self._store(newer)
        self._apply_values({name: value for name, (_, value) in newer.items()})

    def _store(self, newer: Mapping[str, tuple[int, Any]]) -> None:
        if newer:
            self.known |= newer
            self._publisher.publish(String(data=json.dumps(self.known)))
            self.on_change()
