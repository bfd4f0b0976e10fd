"""What all our nodes share: lifecycle, parameters and diagnostics."""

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
from respiration_ros.nodes.base.parameters import Parameters
from respiration_ros.nodes.base.stall_watchdog import StallWatchdog
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.output.text import printable


class StageNode(LifecycleNode):
    """A subclass builds its stage in `configure` and connects it in `start`."""

    adjustable: frozenset[str] = frozenset()  # parameters that change without starting over

    def __init__(self, role: str, hearing: StallWatchdog | None = None, **options: Any) -> None:
        # A zone that is added later cannot have been declared.
        super().__init__(
            role, namespace="respiration", allow_undeclared_parameters=role in ZONE_NODES, **options
        )
        rclpy_internals.refuse_invalid_transitions(self)
        self.health, self._hearing = Health(), hearing or StallWatchdog()
        self.failure: BaseException | None = None  # ends the process
        self._declared = Parameters(self, role, self.check)
        self.settings: Settings = self._declared.settings
        self._configured = False
        self._running: ExitStack | None = None
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.every(1.0, self._each_second)

    @property
    def lifecycle_state(self) -> str:
        return rclpy_internals.lifecycle_state(self)

    def check(self, settings: Settings, changed: set[str]) -> None:
        """Raises RespirationError to refuse a change of parameters."""

    def configure(self) -> None:
        """Does what is slow or may fail."""

    def adjust(self) -> None:
        """Comes after `adjustable` parameters have changed."""

    def inherit(self, earlier: Any) -> None:
        """Takes what a node of the same class has learnt. Comes between `configure` and `start`."""

    def take_over(self, earlier: "StageNode", state: str) -> None:
        """Goes on in the place of a node that was destroyed in this lifecycle state."""
        self._declared.take_over(earlier._declared.changes)
        if state in ("inactive", "active"):
            self.trigger_configure()
            if self._configured and earlier._configured and self.settings == earlier.settings:
                self.inherit(earlier)
        if state == "active" and self._configured:
            self.trigger_activate()

    def start(self, running: ExitStack) -> None:
        """Puts on `running` whatever must be undone when the node is deactivated."""
        raise NotImplementedError

    def stop(self) -> None:
        running, self._running = self._running, None
        if running is not None:
            running.close()

    def destroy_node(self) -> None:
        super().destroy_node()
        rclpy_internals.destroy_state_machine(self)

    def now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def every(self, period_s: float, callback: Callable[[], None]) -> Any:
        """A timer that also runs while simulated time stands still."""
        return self.create_timer(period_s, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def listen(
        self,
        running: ExitStack,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        qos: QoSProfile | int = 50,
        *,
        regular: bool = True,
    ) -> None:
        """A `regular` topic comes about once a second, so its silence can mean deafness."""

        def on_message(message: Any) -> None:
            if regular:
                self.note_heard(topic)
            callback(message)

        running.callback(
            self.destroy_subscription, self.create_subscription(kind, topic, on_message, qos)
        )

    def note_heard(self, topic: str) -> None:
        self._hearing.heard(self.get_name(), topic)

    def in_background(self, running: ExitStack, work: Callable[[Event], None]) -> None:
        """Runs `work` in a thread; it must return soon after its event is set."""
        stopping = Event()

        def guarded() -> None:
            try:
                work(stopping)
            except Exception as error:  # a node that has lost its thread must not look alive
                self.failure = error

        thread = Thread(target=guarded, daemon=True)
        thread.start()
        running.callback(thread.join, 3.0)
        running.callback(stopping.set)

    def on_configure(self, state: Any) -> TransitionCallbackReturn:
        return self._attempt(self._configure)

    def on_activate(self, state: Any) -> TransitionCallbackReturn:
        return self._attempt(self._start)

    def on_deactivate(self, state: Any) -> TransitionCallbackReturn:
        return self._attempt(self.stop)

    def on_shutdown(self, state: Any) -> TransitionCallbackReturn:
        return self._attempt(self.stop)

    def _needs_configuring(self) -> bool:
        """If not, any changed parameters have been applied."""
        changed = self.settings.differences(self._declared.settings)
        if not self._configured or changed - self.adjustable - {"autostart"}:
            return True
        if changed:
            self.settings = self._declared.settings
            self.adjust()
        return False

    def _configure(self) -> None:
        self.settings = self._declared.settings
        self._configured = False
        self.configure()
        self._configured = True

    def _start(self) -> None:
        if self._needs_configuring():
            self._configure()
        self._running = ExitStack()
        self.start(self._running)

    def _attempt(self, transition: Callable[[], None]) -> TransitionCallbackReturn:
        """rclpy swallows exceptions in transitions, so they are reported here."""
        # Cleared first: a thread that the transition starts may report a problem at once.
        self.health.problem = ""
        try:
            transition()
        except Exception as error:
            self.health.problem = printable(
                str(error) if isinstance(error, RespirationError) else repr(error)
            )
            self.get_logger().error(self.health.problem)
            return TransitionCallbackReturn.FAILURE
        return TransitionCallbackReturn.SUCCESS

    def _apply_changes(self) -> None:
        names = ", ".join(sorted(self.settings.differences(self._declared.settings)))
        self.get_logger().info(f"Parameters changed: {names}.")
        if self._needs_configuring():
            self.stop()
            if self._attempt(self._start) is TransitionCallbackReturn.FAILURE:
                # Still active: the next change of parameters is tried as well.
                self._running = ExitStack()

    def _each_second(self) -> None:
        if self._running is not None and self.settings != self._declared.settings:
            self._apply_changes()
        status = self.health.status(
            self.get_fully_qualified_name(), active=self._running is not None
        )
        self._diagnostics.publish(
            DiagnosticArray(header=build.header(self.now(), ""), status=[status])
        )
