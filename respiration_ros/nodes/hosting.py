"""Runs nodes until they fail or the process is told to stop."""

import logging
import signal
import sys
from collections.abc import Callable, Sequence
from threading import Event

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.lifecycle import TransitionCallbackReturn
from rclpy.logging import get_logger
from rclpy.signals import SignalHandlerOptions

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.opencv_log import silence_opencv
from respiration_ros.core.redaction import redacted
from respiration_ros.core.threads import use_one_thread
from respiration_ros.nodes.stage_node import StageNode
from respiration_ros.output.text import printable


class _ToRosLog(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        get_logger("respiration").warning(printable(record.getMessage()))


def host(
    make_nodes: Callable[[], Sequence[StageNode]],
    *,
    until: Callable[[], bool] = bool,
    args: list[str] | None = None,
) -> int:
    """Returns the exit code."""
    stopping = Event()
    # rclpy's own handlers end the context under the feet of the threads that publish.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    use_one_thread()
    silence_opencv()
    logging.getLogger("respiration_ros").addHandler(_ToRosLog(logging.WARNING))
    try:
        rclpy.init(args=args, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        print(f"error: ROS refused its arguments: {redacted(str(error))}", file=sys.stderr)
        return 2
    nodes: Sequence[StageNode] = ()
    try:
        nodes = make_nodes()
        return _spin(nodes, lambda: stopping.is_set() or until())
    except RespirationError as error:
        get_logger("respiration").error(printable(str(error)))
        return 2
    finally:
        for node in nodes:
            node.stop()
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()


def _spin(nodes: Sequence[StageNode], done: Callable[[], bool]) -> int:
    starting = [node for node in nodes if node.settings.autostart]
    # The first node is the source: its faults show first, and it starts when the rest are ready.
    for transition in [n.trigger_configure for n in starting] + [
        n.trigger_activate for n in starting[::-1]
    ]:
        if transition() != TransitionCallbackReturn.SUCCESS:
            return 2
    executor = SingleThreadedExecutor()
    for node in nodes:
        executor.add_node(node)
    while not done():
        executor.spin_once(timeout_sec=0.3)
        for node in nodes:
            if node.failure:
                raise node.failure
    return 0
