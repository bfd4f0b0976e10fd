"""Tells every node of the values that are set at run time."""

import json
import time
from collections.abc import Callable, Mapping
from typing import Any

from rclpy.node import Node
from std_msgs.msg import String

from respiration_ros.nodes.base.qos import latched


class ParameterSharing:
    """The newest value wins. Every node repeats all it knows, for any node that starts again."""

    def __init__(self, node: Node, take_over: Callable[[Mapping[str, Any]], None]) -> None:
        self._take_over = take_over
        self.known: dict[str, tuple[int, Any]] = {}  # each value after its time, in nanoseconds
        self.on_news: Callable[[], None] = lambda: None
        self._publisher = node.create_publisher(String, "parameter_changes", latched(1))
        node.create_subscription(String, "parameter_changes", self._on_message, latched(20))

    def share(self, values: Mapping[str, Any]) -> None:
        # Later than all that is known, even if another machine's clock is ahead.
        now = max([time.time_ns(), *(at + 1 for at, _ in self.known.values())])
        self._learn({name: (now, value) for name, value in values.items()})

    def _on_message(self, message: Any) -> None:
        self.merge(json.loads(message.data))

    def merge(self, values: Mapping[str, tuple[int, Any]]) -> None:
        news = {
            name: (at, value)
            for name, (at, value) in values.items()
            if name not in self.known or at > self.known[name][0]
        }
        self._learn(news)
        self._take_over({name: value for name, (_, value) in news.items()})

    def _learn(self, news: Mapping[str, tuple[int, Any]]) -> None:
        if news:
            self.known |= news
            self._publisher.publish(String(data=json.dumps(self.known)))
            self.on_news()
