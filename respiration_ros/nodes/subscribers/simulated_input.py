"""Learns from the driver whether its source is simulated."""

import time
from contextlib import ExitStack
from math import inf
from typing import Any

from std_msgs.msg import Bool

from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode

# Our driver repeats the flag once a second. It expires because a camera's own driver, which does
# not publish it, may replace ours.
_EXPIRY_S = 3.0


class SimulatedInput:
    """Keeps the time at which the driver last reported a simulated source."""

    def __init__(self, node: StageNode, resources: ExitStack) -> None:
        self._reported_at = -inf
        node.subscribe(resources, Bool, "simulated", self._on_message, latched())

    @property
    def is_set(self) -> bool:
        return time.monotonic() - self._reported_at < _EXPIRY_S

    def _on_message(self, message: Any) -> None:
        self._reported_at = time.monotonic() if message.data else -inf
