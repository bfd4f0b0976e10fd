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

# A factory returns the nodes of a process, and passes its keyword arguments on to each of them.
NodeFactory = Callable[..., Sequence[StageNode]]

# This many contexts are kept open after reconnecting; see `_Process._reconnect`.
_MAX_RETIRED_CONTEXTS = 6


class _RosLogHandler(logging.Handler):
    """Forwards Python's log to that of ROS, and leaves out repeats within a second.

    Nodes that read the same images find the same faults, which would otherwise be logged by each.
    """

    _last_text, _last_at = "", 0.0

    def emit(self, record: logging.LogRecord) -> None:
        text = printable(record.getMessage())
        if text != self._last_text or record.created > self._last_at + 1:
            self._last_text, self._last_at = text, record.created
            get_logger("respiration").warning(text)


def host(
    make_nodes: NodeFactory,
    *,
    until: Callable[[], bool] = lambda: False,
    args: list[str] | None = None,
    sends_images: bool = True,
) -> int:
    """Spins the nodes until SIGINT, SIGTERM, a failure, or until `until()` is true.

    `args` replaces the command line's ROS arguments. `sends_images` applies the Fast DDS profile
    for large frames, which takes 16 MB of shared memory. Returns the exit code: 0, or 2 for bad
    input.
    """
    stopping = Event()
    # rclpy's own signal handlers would shut the context down while our threads still publish.
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, lambda *_: stopping.set())
    reuse_freed_memory()
    # Importing OpenCV here would cost a node that reads no images 20 MB.
    has_opencv = "cv2" in sys.modules
    use_one_thread(opencv=has_opencv)
    if has_opencv:
        silence_opencv()
    if sends_images:
        use_profile()
    logging.getLogger("respiration_ros").addHandler(_RosLogHandler(logging.WARNING))
    try:
        process = _Process(make_nodes, args)
    except RuntimeError as error:
        print(f"error: ROS refused its arguments: {redacted(str(error))}", file=sys.stderr)
        return 2
    try:
        if not process.start():
            return 2
        process.watchdog.start(stopping)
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
    """The nodes of this process, with their context and their executor."""

    def __init__(self, make_nodes: NodeFactory, args: list[str] | None) -> None:
        self._node_factory, self._args = make_nodes, args
        self._nodes: Sequence[StageNode] = ()
        self._context = self._new_context()
        self._retired: deque[tuple[Context, Node]] = deque()
        self.watchdog = StallWatchdog()

    def start(self) -> bool:
        """Makes the nodes and activates those with `autostart`. Returns whether all succeeded."""
        self._create_nodes()
        starting = [node for node in self._nodes if node.settings.autostart]
        # The first node is the source. It is configured first, so that its faults show first, and
        # activated last, when the others are ready for its frames.
        transitions = [node.trigger_configure for node in starting]
        transitions += [node.trigger_activate for node in starting[::-1]]
        return all(transition() == TransitionCallbackReturn.SUCCESS for transition in transitions)

    def spin_once(self) -> None:
        self._executor.spin_once()
        for node in self._nodes:
            if node.failure:
                raise node.failure
        if self.watchdog.has_lost_input():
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
        """Replaces the nodes with new ones in a new DDS participant, keeping their state."""
        # A placeholder node keeps the dead port occupied, or the new participant would get it. The
        # leading underscore hides it from `ros2 node list`.
        name = f"_respiration_retired_{uuid4().hex[:8]}"
        placeholder = Node(
            name, context=self._context, use_global_arguments=False, start_parameter_services=False
        )
        self._retired.append((self._context, placeholder))
        predecessors = [(node, node.lifecycle_state) for node in self._nodes]
        self._destroy_nodes()
        self._context = self._new_context()
        self._create_nodes()
        if len(self._retired) > _MAX_RETIRED_CONTEXTS:
            context, placeholder = self._retired.popleft()
            placeholder.destroy_node()
            context.try_shutdown()
        for node, (predecessor, state) in zip(self._nodes[::-1], predecessors[::-1], strict=True):
            node.resume_from(predecessor, state)

    def _create_nodes(self) -> None:
        self._nodes = self._node_factory(context=self._context, watchdog=self.watchdog)
        self._executor = PollingExecutor(self._context)
        for node in self._nodes:
            self._executor.add_node(node)

    def _new_context(self) -> Context:
        context = Context()
        rclpy.init(args=self._args, context=context, signal_handler_options=SignalHandlerOptions.NO)
        return context
