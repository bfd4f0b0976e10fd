"""What all our nodes share: lifecycle, parameters and diagnostics."""

from collections.abc import Callable
from contextlib import ExitStack
from threading import Event, Thread
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType
from rclpy.lifecycle import LifecycleNode, TransitionCallbackReturn

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.settings import Settings
from respiration_ros.nodes.conversions import build
from respiration_ros.nodes.health import Health
from respiration_ros.nodes.parameters import Parameters
from respiration_ros.output.text import printable


class StageNode(LifecycleNode):
    """A subclass builds its stage in `configure` and connects it in `start`."""

    def __init__(self, role: str, **options: Any) -> None:
        super().__init__(role, namespace="respiration", **options)
        self.health = Health()
        self.failure: BaseException | None = None  # ends the process
        self._declared = Parameters(self, role)
        self.settings: Settings = self._declared.settings
        self._configured = False
        self._running: ExitStack | None = None
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.every(1.0, self._each_second)

    def configure(self) -> None:
        """Does what is slow or may fail."""

    def start(self, running: ExitStack) -> None:
        """Puts on `running` whatever must be undone when the node is deactivated."""
        raise NotImplementedError

    def stop(self) -> None:
        running, self._running = self._running, None
        if running is not None:
            running.close()

    def now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def every(self, period_s: float, callback: Callable[[], None]) -> Any:
        """A timer that also runs while simulated time stands still."""
        return self.create_timer(period_s, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def listen(
        self, running: ExitStack, kind: Any, topic: str, callback: Callable[[Any], None]
    ) -> None:
        running.callback(
            self.destroy_subscription, self.create_subscription(kind, topic, callback, 50)
        )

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

    def _configure(self) -> None:
        self.settings = self._declared.settings
        self._configured = False
        self.configure()
        self._configured = True

    def _start(self) -> None:
        if not self._configured or self.settings != self._declared.settings:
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

    def _each_second(self) -> None:
        if self._running is not None and self.settings != self._declared.settings:
            self.get_logger().info("Parameters changed; starting over.")
            self.stop()
            if self._attempt(self._start) is TransitionCallbackReturn.FAILURE:
                # Still active: the next change of parameters is tried as well.
                self._running = ExitStack()
        status = self.health.status(
            self.get_fully_qualified_name(), active=self._running is not None
        )
        self._diagnostics.publish(
            DiagnosticArray(header=build.header(self.now(), ""), status=[status])
        )
