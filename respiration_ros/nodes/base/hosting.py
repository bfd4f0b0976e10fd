"""Runs nodes until they fail or the process is told to stop."""

import logging
import signal
import sys
from collections import deque
from collections.abc import Callable, Sequence
from threading import Event
from uuid import uuid4

import rclpy
from rclpy.context import Context
from rclpy.lifecycle import TransitionCallbackReturn
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from respiration_ros.core.config.redaction import redacted
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.allocator import reuse_freed_memory
from respiration_ros.core.runtime.opencv_log import silence_opencv
from respiration_ros.core.runtime.threads import use_one_thread
from respiration_ros.nodes.base.dds_profile import use_profile
from respiration_ros.nodes.base.executor import PollingExecutor
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.base.stall_watchdog import StallWatchdog
from respiration_ros.output.text import printable

NodeMaker = Callable[..., Sequence[StageNode]]  # passes its keywords on to each node

_MOST_RETIRED = 6


class _ToRosLog(logging.Handler):
    """Nodes that read the same images find the same faults, which are said once."""

    _last = ("", 0.0)

    def emit(self, record: logging.LogRecord) -> None:
        text = printable(record.getMessage())
        if text != self._last[0] or record.created > self._last[1] + 1:
            self._last = text, record.created
            get_logger("respiration").warning(text)


def host(
    make_nodes: NodeMaker,
    *,
    until: Callable[[], bool] = bool,
    args: list[str] | None = None,
    sends_images: bool = True,
) -> int:
    """Returns the exit code. Sending images takes 16 MB of shared memory."""
    stopping = Event()
    # rclpy's own handlers end the context under the feet of the threads that publish.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    reuse_freed_memory()
    has_opencv = "cv2" in sys.modules  # a node that sees no images saves its 20 MB
    use_one_thread(opencv=has_opencv)
    if has_opencv:
        silence_opencv()
    if sends_images:
        use_profile()
    logging.getLogger("respiration_ros").addHandler(_ToRosLog(logging.WARNING))
    try:
        process = _Process(make_nodes, args)
    except RuntimeError as error:
        print(f"error: ROS refused its arguments: {redacted(str(error))}", file=sys.stderr)
        return 2
    try:
        if not process.start():
            return 2
        process.hearing.watch(stopping)
        while not (stopping.is_set() or until()):
            process.spin_once()
        return 0
    except RespirationError as error:
        get_logger("respiration").error(printable(str(error)))
        return 2
    finally:
        stopping.set()
        process.close()


class _Process:
    def __init__(self, make_nodes: NodeMaker, args: list[str] | None) -> None:
        self._make_nodes, self._args = make_nodes, args
        self._nodes: Sequence[StageNode] = ()
        self._context = self._new_context()
        self._retired: deque[tuple[Context, Node]] = deque()
        self.hearing = StallWatchdog()

    def start(self) -> bool:
        self._make()
        starting = [node for node in self._nodes if node.settings.autostart]
        # The first is the source: its faults show first, and it starts when the rest are ready.
        transitions = [node.trigger_configure for node in starting]
        transitions += [node.trigger_activate for node in starting[::-1]]
        return all(transition() == TransitionCallbackReturn.SUCCESS for transition in transitions)

    def spin_once(self) -> None:
        self._executor.spin_once()
        for node in self._nodes:
            if node.failure:
                raise node.failure
        if self.hearing.has_gone_deaf():
            get_logger("respiration").warning("No input since this process stalled; reconnecting.")
            self._reconnect()

    def close(self) -> None:
        self._destroy_nodes()
        for context in (self._context, *(context for context, _ in self._retired)):
            context.try_shutdown()

    def _destroy_nodes(self) -> None:
        for node in self._nodes:
            node.stop()
        for node in self._nodes:
            node.destroy_node()
        self._nodes = ()

    def _reconnect(self) -> None:
        """As a new DDS participant, with all that the nodes have learnt."""
        # A hidden node keeps the deaf port taken, or the next participant would get it.
        name = f"_respiration_retired_{uuid4().hex[:8]}"
        keeper = Node(
            name, context=self._context, use_global_arguments=False, start_parameter_services=False
        )
        self._retired.append((self._context, keeper))
        earlier = [(node, node.lifecycle_state) for node in self._nodes]
        self._destroy_nodes()
        self._context = self._new_context()
        self._make()
        if len(self._retired) > _MOST_RETIRED:
            context, keeper = self._retired.popleft()
            keeper.destroy_node()
            context.try_shutdown()
        for node, (before, state) in zip(self._nodes[::-1], earlier[::-1], strict=True):
            node.take_over(before, state)

    def _make(self) -> None:
        self._nodes = self._make_nodes(context=self._context, hearing=self.hearing)
        self._executor = PollingExecutor(self._context)
        for node in self._nodes:
            self._executor.add_node(node)

    def _new_context(self) -> Context:
        context = Context()
        rclpy.init(args=self._args, context=context, signal_handler_options=SignalHandlerOptions.NO)
        return context
