"""The base class of our nodes, which gives them their lifecycle, parameters and diagnostics."""

from collections.abc import Callable
from contextlib import ExitStack
from threading import Event, Thread
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn
from rclpy.qos import QoSProfile

from respiration_ros.core.config.settings import ZONE_NODES, Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.nodes.base import rclpy_internals
from respiration_ros.nodes.base.health import Health
from respiration_ros.nodes.base.parameters import ParameterStore
from respiration_ros.nodes.base.stall_watchdog import StallWatchdog
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.output.text import printable


class StageNode(LifecycleNode):
    """A lifecycle node that wraps one stage.

    A subclass builds its stage in `configure` and subscribes in `start`. It may also override
    `check`, `adjust` and `copy_state_from`.

    `settings` holds the values that the stage works with. Once a second it catches up with
    `parameter_store.settings`, which holds the newest values.
    """

    # A change of these parameters calls `adjust`. Any other change configures the node again.
    adjustable: frozenset[str] = frozenset()

    def __init__(self, role: str, watchdog: StallWatchdog | None = None, **options: Any) -> None:
        # Undeclared parameters are allowed because zones can be added at run time.
        super().__init__(
            role, namespace="respiration", allow_undeclared_parameters=role in ZONE_NODES, **options
        )
        rclpy_internals.refuse_invalid_transitions(self)
        self.health, self._watchdog = Health(), watchdog or StallWatchdog()
        # A worker thread leaves its exception here, and `host` then ends the process.
        self.failure: BaseException | None = None
        self.parameter_store = ParameterStore(self, role, self.check)
        self.settings: Settings = self.parameter_store.settings
        self._is_configured = False
        self._resources: ExitStack | None = None  # This is None unless the node is active.
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._create_steady_timer(1.0, self._each_second)

    @property
    def lifecycle_state(self) -> str:
        return rclpy_internals.lifecycle_state(self)

    def check(self, settings: Settings, changed: set[str]) -> None:
        """Raises RespirationError to refuse a change of parameters."""

    def configure(self) -> None:
        """Builds the stage. Whatever is slow or may fail belongs here."""

    def adjust(self) -> None:
        """Passes the new `settings` to the stage after `adjustable` parameters have changed."""

    def copy_state_from(self, predecessor: Any) -> None:
        """Copies the state of the node that this one replaces when the process reconnects.

        This is called between `configure` and `start`.
        """

    def resume_from(self, predecessor: "StageNode", state: str) -> None:
        """Continues in the place of a node that was destroyed in the lifecycle state `state`."""
        self.parameter_store.apply_remote(predecessor.parameter_store.changes)
        if state in ("inactive", "active"):
            self.trigger_configure()
            if (
                self._is_configured
                and predecessor._is_configured
                and self.settings == predecessor.settings
            ):
                self.copy_state_from(predecessor)
        if state == "active" and self._is_configured:
            self.trigger_activate()

    def start(self, resources: ExitStack) -> None:
        """Creates the subscriptions, timers and threads of the active node.

        Whatever must be undone on deactivation is put on `resources`.
        """
        raise NotImplementedError

    def stop(self) -> None:
        resources, self._resources = self._resources, None
        if resources is not None:
            resources.close()

    def destroy_node(self) -> None:
        super().destroy_node()
        rclpy_internals.destroy_state_machine(self)

    def now(self) -> float:
        """Returns the ROS time in seconds."""
        return float(self.get_clock().now().nanoseconds / 1e9)

    def run_periodically(
        self, resources: ExitStack, period_s: float, callback: Callable[[], None]
    ) -> None:
        """Calls `callback` until `resources` is closed, even while simulated time stands still."""
        resources.callback(self.destroy_timer, self._create_steady_timer(period_s, callback))

    def _create_steady_timer(self, period_s: float, callback: Callable[[], None]) -> Any:
        return self.create_timer(period_s, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def subscribe(
        self,
        resources: ExitStack,
        message_type: Any,
        topic: str,
        callback: Callable[[Any], None],
        qos: QoSProfile | int = 50,
        *,
        periodic: bool = True,
    ) -> None:
        """Subscribes to a topic until `resources` is closed.

        A `periodic` topic has a message about once a second, so the stall watchdog may take its
        silence for a lost connection.
        """

        def on_message(message: Any) -> None:
            if periodic:
                self.note_received(topic)
            callback(message)

        resources.callback(
            self.destroy_subscription,
            self.create_subscription(message_type, topic, on_message, qos),
        )

    def note_received(self, topic: str) -> None:
        """Tells the stall watchdog that a message has arrived on a periodic topic."""
        self._watchdog.note_received(self.get_name(), topic)

    def run_in_thread(self, resources: ExitStack, work: Callable[[Event], None]) -> None:
        """Runs `work` in a thread until `resources` is closed.

        `work` gets an event, and must return soon after that is set.
        """
        stopping = Event()

        def guarded() -> None:
            try:
                work(stopping)
            except Exception as error:
                # A node that has lost its thread must not look alive.
                self.failure = error

        thread = Thread(target=guarded, daemon=True)
        thread.start()
        resources.callback(thread.join, 3.0)
        resources.callback(stopping.set)

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        return self._attempt(self._configure)

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        return self._attempt(self._start)

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        return self._attempt(self.stop)

    def on_shutdown(self, state: Any) -> TransitionCallbackReturn:
        return self._attempt(self.stop)

    def _try_to_adjust(self) -> bool:
        """Applies changed parameters through `adjust`. Returns False if they need `configure`."""
        changed = self.settings.differences(self.parameter_store.settings)
        if not self._is_configured or changed - self.adjustable - {"autostart"}:
            return False
        if changed:
            self.settings = self.parameter_store.settings
            self.adjust()
        return True

    def _configure(self) -> None:
        self.settings = self.parameter_store.settings
        self._is_configured = False
        self.configure()
        self._is_configured = True

    def _start(self) -> None:
        if not self._try_to_adjust():
            self._configure()
        self._resources = ExitStack()
        self.start(self._resources)

    def _attempt(self, transition: Callable[[], None]) -> TransitionCallbackReturn:
        """Runs a transition and reports its exception, which rclpy would swallow."""
        # This is cleared first, because a thread that the transition starts may set it at once.
        self.health.error = ""
        try:
            transition()
        except Exception as error:
            self.health.error = printable(
                str(error) if isinstance(error, RespirationError) else repr(error)
            )
            self.get_logger().error(self.health.error)
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def _apply_changes(self) -> None:
        names = ", ".join(sorted(self.settings.differences(self.parameter_store.settings)))
        self.get_logger().info(f"Parameters changed: {names}.")
        if not self._try_to_adjust():
            self.stop()
            if self._attempt(self._start) is TransitionCallbackReturn.FAILURE:
                # The node stays active, so that the next change of parameters is tried as well.
                self._resources = ExitStack()

    def _each_second(self) -> None:
        if self._resources is not None and self.settings != self.parameter_store.settings:
            self._apply_changes()
        status = self.health.status(
            self.get_fully_qualified_name(), active=self._resources is not None
        )
        self._diagnostics.publish(
            DiagnosticArray(header=build.header(self.now(), ""), status=[status])
        )
