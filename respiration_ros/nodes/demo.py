"""The program behind `./run demo`, which runs every node in one process.

It subscribes to `vital_signs` and `status`, and for the table on a terminal also to `subjects` and
`signal`. It publishes nothing beyond the topics of the nodes.
"""

import os
import sys
import time
from argparse import ArgumentParser, Namespace
from math import inf
from typing import Any

from rclpy.parameter import Parameter
from rich.live import Live

from respiration_ros.core.config.config_file import flat_parameters
from respiration_ros.core.config.options import add_settings_options, settings_from
from respiration_ros.core.config.settings import PARAMETERS
from respiration_ros.core.errors import RespirationError
from respiration_ros.display.board import Board
from respiration_ros.display.terminal import vitals_table
from respiration_ros.msg import Status, VitalSigns
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.pipeline import make_nodes
from respiration_ros.nodes.subscribers.board_input import board_topics
from respiration_ros.output.from_messages import to_status, to_vitals
from respiration_ros.output.text import NOTICE, alert_line, vitals_line

_DESCRIPTION = (
    "Starts the ROS graph on a source, prints each person's vital signs and serves the live page."
)
# When a recording ends, its last frames get this long to pass through the graph.
_DRAIN_S = 0.7


class Demo:
    """Makes the nodes, shows their results on the terminal, and decides when to stop."""

    def __init__(self, arguments: Namespace, table: Live | None) -> None:
        """If `table` is None, a line is printed for each message instead."""
        self._table, self._board = table, Board()
        self._arguments = arguments
        self._first_stamp: float | None = None
        self._deadline: float | None = None

    def make_nodes(self, **options: Any) -> list[StageNode]:
        if not self._arguments.seconds > 0:
            raise RespirationError(f"--seconds is {self._arguments.seconds:g}; it must be above 0.")
        values = flat_parameters(settings_from(self._arguments))
        nodes = make_nodes(
            with_dashboard=True,
            parameter_overrides=[Parameter(name, value=value) for name, value in values.items()],
            **options,
        )
        self._driver: Any = nodes[0]
        if self._table:
            for message_type, topic, callback in board_topics(self._board):
                if topic in ("subjects", "signal"):
                    self._driver.create_subscription(message_type, topic, callback, 50)
        self._driver.create_subscription(VitalSigns, "vital_signs", self._on_vitals, 50)
        self._driver.create_subscription(Status, "status", self._on_status, 10)
        print(f"{NOTICE} A first rate takes about 10 s. Ctrl-C stops.", file=sys.stderr)
        return nodes

    def is_over(self) -> bool:
        now = time.monotonic()
        self._deadline = self._deadline or now + self._arguments.seconds
        if self._driver.ended:
            self._deadline = min(self._deadline, now + _DRAIN_S)
        return now >= self._deadline

    def _on_vitals(self, message: Any) -> None:
        vitals = to_vitals(message)
        self._first_stamp = self._first_stamp or vitals.stamp
        if self._table:
            self._board.add_vitals(vitals)
            self._table.start()
            self._table.update(
                vitals_table(self._board, vitals.stamp - self._first_stamp), refresh=True
            )
        else:
            self._print(vitals_line(vitals, vitals.stamp - self._first_stamp))

    def _on_status(self, message: Any) -> None:
        status = to_status(message)
        if not self._table:
            time_s = status.stamp - (self._first_stamp or status.stamp)
            for alert in status.changed_alerts(self._board.status):
                self._print(f"{time_s:6.1f} s  {alert_line(alert)}")
        self._board.add_status(status)

    def _print(self, text: str) -> None:
        try:
            print(text, flush=True)
        except BrokenPipeError:
            # The reader has gone, as `head` does. Python's last flush must not fail as well.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            self._deadline = time.monotonic()


def main() -> int:
    parser = ArgumentParser(prog="./run demo", description=_DESCRIPTION)
    parser.add_argument(
        "source", nargs="?", metavar="SOURCE", help=PARAMETERS["source"].description
    )
    parser.add_argument(
        "--seconds", type=float, default=inf, metavar="N", help="stop after this long"
    )
    parser.add_argument(
        "--loop", action="store_true", default=None, help=PARAMETERS["loop"].description
    )
    for name, metavar in (("dashboard_address", "ADDRESS"), ("dashboard_port", "PORT")):
        flag = "--" + name.replace("_", "-")
        parser.add_argument(flag, metavar=metavar, help=PARAMETERS[name].description)
    add_settings_options(parser)
    table = Live(auto_refresh=False) if sys.stdout.isatty() else None
    demo = Demo(parser.parse_args(), table)
    try:
        # ROS's log would break up the table, so it is limited to what the demo does not show
        # itself.
        return host(
            demo.make_nodes,
            until=demo.is_over,
            args=[
                "--ros-args",
                "--log-level",
                "warn" if table else "info",
                "--log-level",
                "respiration.monitor:=error",
            ],
        )
    finally:
        if table:
            table.stop()


if __name__ == "__main__":
    sys.exit(main())
