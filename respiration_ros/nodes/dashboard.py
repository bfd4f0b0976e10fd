"""The node `dashboard`: serves the live page, and passes its commands on to the graph."""

import sys
import time
from contextlib import ExitStack
from typing import Any

from rcl_interfaces.srv import SetParametersAtomically
from rclpy.parameter import Parameter
from std_srvs.srv import SetBool

from respiration_ros.core.config.config_file import parameter_file_text
from respiration_ros.core.config.settings import PARAMETERS, Settings
from respiration_ros.core.config.zones import Zone
from respiration_ros.core.errors import RespirationError
from respiration_ros.dashboard.live_view import LiveView
from respiration_ros.dashboard.server import Server
from respiration_ros.msg import Status
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.subscribers.board_input import board_topics
from respiration_ros.nodes.subscribers.image_input import FrameListener, ImageInput
from respiration_ros.output.from_messages import to_status
from respiration_ros.output.text import printable
from respiration_ros.srv import AcknowledgeAlert

_ANSWER_S = 3.0
# These belong to one launch, and the first may hold a password.
_NOT_DOWNLOADED = {"source", "state_file", "armed", "autostart"}


class Dashboard(StageNode):
    adjustable = frozenset({"zones", "roi", "anonymize"})

    def __init__(self, local: list[FrameListener] | None = None, **options: Any) -> None:
        super().__init__("dashboard", **options)
        self._local, self._view = local, LiveView()
        self._server: Server | None = None
        self._showing: ExitStack | None = None
        self._arm = self.create_client(SetBool, "arm")
        self._acknowledge = self.create_client(AcknowledgeAlert, "acknowledge_alert")
        # Through its own service, a change reaches the node's thread, and from there all nodes.
        self._set = self.create_client(SetParametersAtomically, "~/set_parameters_atomically")

    def configure(self) -> None:
        self.adjust()

    def adjust(self) -> None:
        self._view.board.zones = self.settings.zones

    def inherit(self, earlier: "Dashboard") -> None:
        self._view = earlier._view

    def start(self, running: ExitStack) -> None:
        self.listen(running, Status, "status", self._on_status, latched())
        running.callback(self._stop_showing)
        running.callback(self._stop_serving)
        running.callback(self.destroy_timer, self.every(1.0, self._check_audience))
        self._serve()

    def _on_status(self, message: Any) -> None:
        self.health.received += 1
        self._view.add_status(to_status(message))

    def _serve(self) -> None:
        """A page that cannot be served must not stop the monitoring, so this never raises."""
        try:
            server = Server(self, self.settings.dashboard_address, self.settings.dashboard_port)
        except RespirationError as error:
            if (problem := printable(str(error))) != self.health.problem:
                self.get_logger().error(problem)
            self.health.problem = problem
            return
        self._server, self.health.problem, self.health.notes["address"] = server, "", server.url
        # Not through ROS's log, which would publish the token on /rosout.
        print(f"The live page is at {server.link}", file=sys.stderr, flush=True)

    def _stop_serving(self) -> None:
        server, self._server = self._server, None
        if server:
            server.close()

    def _check_audience(self) -> None:
        """Without an audience the node listens to `status` alone, for the last ten minutes."""
        if self._server is None:
            self._serve()
        elif not self._server.is_watched:
            self._stop_showing()
        elif self._showing is None:
            self._showing = showing = ExitStack()
            for kind, topic, callback in board_topics(self._view.board):
                if kind is not Status:
                    self.listen(showing, kind, topic, callback, regular=False)
            ImageInput(self, showing, self._view.add_picture, self._local)

    def _stop_showing(self) -> None:
        showing, self._showing = self._showing, None
        if showing is not None:
            showing.close()

    # The rest is called from the server's threads.

    def state(self) -> dict[str, Any]:
        return self._view.state()

    def jpeg(self) -> bytes | None:
        return self._view.jpeg(anonymize=self._declared.settings.anonymize)

    def configuration(self) -> str:
        known = self._declared.sharing.known.copy()
        changed = {name: value for name, (_, value) in known.items() if name in PARAMETERS}
        settings = self._declared.settings.updated(changed)
        names = settings.differences(Settings()) - _NOT_DOWNLOADED
        values = {name: getattr(settings, name) for name in PARAMETERS if name in names}
        return parameter_file_text(values, settings.zones)

    def arm(self, armed: bool) -> None:
        if not (answer := self._call(self._arm, "monitor", data=armed)).success:
            raise RespirationError(f"It is {answer.message}.")

    def acknowledge(self, alert_id: int) -> None:
        if not (answer := self._call(self._acknowledge, "monitor", id=alert_id)).success:
            raise RespirationError(answer.message)

    def set_zone(self, zone: Zone) -> None:
        if self._declared.settings.roi:
            raise RespirationError(
                "The parameter roi takes the place of all zones. Clear it first."
            )
        self._set_zone(zone.name, region=",".join(map(str, zone.region)), watch=zone.watch)

    def remove_zone(self, name: str) -> None:
        if name not in {zone.name for zone in self._declared.settings.zones}:
            raise RespirationError(f"There is no zone {name!r}.")
        self._set_zone(name, region="")

    def _set_zone(self, name: str, **values: str | bool) -> None:
        changes = [
            Parameter(f"zones.{name}.{key}", value=value).to_parameter_msg()
            for key, value in values.items()
        ]
        if not (result := self._call(self._set, "dashboard", parameters=changes).result).successful:
            raise RespirationError(result.reason)

    @staticmethod
    def _call(client: Any, node_name: str, **request: Any) -> Any:
        if client.service_is_ready():
            future = client.call_async(client.srv_type.Request(**request))
            deadline = time.monotonic() + _ANSWER_S
            while not future.done() and time.monotonic() < deadline:
                time.sleep(0.02)
            if future.done():
                return future.result()
            client.remove_pending_request(future)
        raise RespirationError(f"The {node_name} did not answer. Read its log, and try again.")


def main() -> int:
    return host(lambda **options: [Dashboard(**options)], sends_images=False)
