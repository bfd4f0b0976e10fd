"""Hears from the driver whether its source is simulated."""

import time
from contextlib import ExitStack
from math import inf
from typing import Any

from std_msgs.msg import Bool

from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode

_HOLDS_S = 3.0  # the driver says so once a second, and may be replaced by a camera's


class SimulatedInput:
    def __init__(self, node: StageNode, running: ExitStack) -> None:
        self._said_at = -inf
        node.listen(running, Bool, "simulated", self._on_message, latched())

    @property
    def is_set(self) -> bool:
        return time.monotonic() - self._said_at < _HOLDS_S

    def _on_message(self, message: Any) -> None:
        self._said_at = time.monotonic() if message.data else -inf
