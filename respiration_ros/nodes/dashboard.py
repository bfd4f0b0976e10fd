"""The node `dashboard`, which serves the live page and passes its commands on to the graph.

It subscribes to `status`. While a browser is open, it also subscribes to `image_raw`, `subjects`,
`signal`, `vital_signs` and the private topic `cells`. It publishes no results, and calls the
monitor's services `arm` and `acknowledge_alert`.
"""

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
from respiration_ros.dashboard.page_content import PageContent
from respiration_ros.dashboard.server import Server
from respiration_ros.msg import Status
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.subscribers.board_input import board_topics
from respiration_ros.nodes.subscribers.image_input import FrameCallback, ImageInput
from respiration_ros.output.from_messages import to_status
from respiration_ros.output.text import printable
from respiration_ros.srv import AcknowledgeAlert

_SERVICE_TIMEOUT_S = 3.0
# The downloaded configuration leaves these out. They belong to one launch, and `source` may hold a
# password.
_NOT_DOWNLOADED = {"source", "state_file", "armed", "autostart"}


class Dashboard(StageNode):
    """Owns the web server and the page's content, and is the server's `Backend`."""

    adjustable = frozenset({"zones", "roi", "anonymize"})

    def __init__(self, driver_callbacks: list[FrameCallback] | None = None, **options: Any) -> None:
        super().__init__("dashboard", **options)
        self._driver_callbacks, self._content = driver_callbacks, PageContent()
        self._server: Server | None = None
        # This holds the subscriptions that exist only while somebody is watching.
        self._inputs: ExitStack | None = None
        self._arm_client = self.create_client(SetBool, "arm")
        self._acknowledge_client = self.create_client(AcknowledgeAlert, "acknowledge_alert")
        # Zones are set through the node's own service, which takes the change from the server's
        # thread to the node's. From there it is shared with all nodes.
        self._parameter_client = self.create_client(
            SetParametersAtomically, "~/set_parameters_atomically"
        )

    def configure(self) -> None:
        self.adjust()

    def adjust(self) -> None:
        self._content.board.zones = self.settings.zones

    def copy_state_from(self, predecessor: "Dashboard") -> None:
        self._content = predecessor._content

    def start(self, resources: ExitStack) -> None:
        self.subscribe(resources, Status, "status", self._on_status, latched())
        resources.callback(self._close_inputs)
        resources.callback(self._stop_serving)
        self.run_periodically(resources, 1.0, self._update_subscriptions)
        self._serve()

    def _on_status(self, message: Any) -> None:
        self.health.received += 1
        self._content.add_status(to_status(message))

    def _serve(self) -> None:
        """Starts the server, or reports why not. A failure here must not stop the monitoring."""
        try:
            server = Server(self, self.settings.dashboard_address, self.settings.dashboard_port)
        except RespirationError as error:
            if (problem := printable(str(error))) != self.health.error:
                self.get_logger().error(problem)
            self.health.error = problem
            return
        self._server = server
        self.health.error = ""
        self.health.details["address"] = server.url
        # ROS's log is not used, because it would publish the token on /rosout.
        print(f"The live page is at {server.link}", file=sys.stderr, flush=True)

    def _stop_serving(self) -> None:
        server, self._server = self._server, None
        if server:
            server.close()

    def _update_subscriptions(self) -> None:
        """Retries a server that could not start, and subscribes only while a browser is open.

        `status` is always subscribed to, so that a page that opens has the last ten minutes.
        """
        if self._server is None:
            self._serve()
        elif not self._server.has_browser:
            self._close_inputs()
        elif self._inputs is None:
            self._inputs = inputs = ExitStack()
            for message_type, topic, callback in board_topics(self._content.board):
                if message_type is not Status:
                    self.subscribe(inputs, message_type, topic, callback, periodic=False)
            ImageInput(self, inputs, self._content.add_picture, self._driver_callbacks)

    def _close_inputs(self) -> None:
        inputs, self._inputs = self._inputs, None
        if inputs is not None:
            inputs.close()

    # The methods below are called from the server's threads.

    def state(self) -> dict[str, Any]:
        return self._content.state()

    def jpeg(self) -> bytes | None:
        return self._content.jpeg(anonymize=self.parameter_store.settings.anonymize)

    def configuration(self) -> str:
        known = self.parameter_store.sharing.known.copy()
        changed = {name: value for name, (_, value) in known.items() if name in PARAMETERS}
        settings = self.parameter_store.settings.updated(changed)
        names = settings.differences(Settings()) - _NOT_DOWNLOADED
        values = {name: getattr(settings, name) for name in PARAMETERS if name in names}
        return parameter_file_text(values, settings.zones)

    def arm(self, armed: bool) -> None:
        if not (response := self._call(self._arm_client, "monitor", data=armed)).success:
            raise RespirationError(f"It is {response.message}.")

    def acknowledge(self, alert_id: int) -> None:
        if not (response := self._call(self._acknowledge_client, "monitor", id=alert_id)).success:
            raise RespirationError(response.message)

    def set_zone(self, zone: Zone) -> None:
        if self.parameter_store.settings.roi:
            raise RespirationError(
                "The parameter roi takes the place of all zones. Clear it first."
            )
        self._set_zone(zone.name, region=",".join(map(str, zone.region)), watch=zone.watch)

    def remove_zone(self, name: str) -> None:
        if name not in {zone.name for zone in self.parameter_store.settings.zones}:
            raise RespirationError(f"There is no zone {name!r}.")
        self._set_zone(name, region="")

    def _set_zone(self, name: str, **values: str | bool) -> None:
        changes = [
            Parameter(f"zones.{name}.{key}", value=value).to_parameter_msg()
            for key, value in values.items()
        ]
        if not (
            result := self._call(self._parameter_client, "dashboard", parameters=changes).result
        ).successful:
            raise RespirationError(result.reason)

    @staticmethod
    def _call(client: Any, node_name: str, **request: Any) -> Any:
        """Calls a service and waits for the response, which the executor's thread receives."""
        if client.service_is_ready():
            future = client.call_async(client.srv_type.Request(**request))
            deadline = time.monotonic() + _SERVICE_TIMEOUT_S
            while not future.done() and time.monotonic() < deadline:
                time.sleep(0.02)
            if future.done():
                return future.result()
            client.remove_pending_request(future)
        raise RespirationError(f"The {node_name} did not answer. Read its log, and try again.")


def main() -> int:
    return host(lambda **options: [Dashboard(**options)], sends_images=False)
