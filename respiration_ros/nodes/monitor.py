"""The node `monitor`, which turns vital signs into occupancy and alerts.

It subscribes to `vital_signs` and `subjects`, and to the private topics `tracks` and `simulated`.
It publishes `status` and the private topic `released`. Its services are `arm`, `acknowledge` and
`acknowledge_alert`.
"""

import time
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from rclpy.duration import Duration
from rclpy.parameter import Parameter
from std_srvs.srv import SetBool, Trigger

from respiration_ros.core.config.redaction import redacted
from respiration_ros.core.config.settings import PARAMETERS
from respiration_ros.core.records.status import STATUS_DEADLINE_S
from respiration_ros.core.records.status import Status as StatusRecord
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.monitoring.pacing import TICK_S, StatusPacer, has_changed
from respiration_ros.monitoring.saved_state import SavedValue
from respiration_ros.monitoring.stage import MonitorStage
from respiration_ros.monitoring.state_file import StateFile
from respiration_ros.msg import Status, TrackArray, VitalSigns
from respiration_ros.nodes.base.clock_watchdog import ClockWatchdog
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.messages.private_messages import tracks_message
from respiration_ros.nodes.subscribers.simulated_input import SimulatedInput
from respiration_ros.nodes.subscribers.stage_input import subscribe_to_tracks
from respiration_ros.output.from_messages import to_vitals
from respiration_ros.output.text import alert_line, alert_words, printable
from respiration_ros.srv import AcknowledgeAlert


class Monitor(StageNode):
    """Runs the monitoring stage, and keeps its state in `state_file` to survive a crash."""

    # Every parameter is adjustable, because no change of one may lose an alert.
    adjustable = frozenset({*PARAMETERS, "zones"})
    _stage: MonitorStage

    def __init__(self, **options: Any) -> None:
        super().__init__("monitor", **options)
        qos = latched()
        qos.deadline = Duration(seconds=STATUS_DEADLINE_S)
        self._publisher = self.create_publisher(Status, "status", qos)
        self._released_out = self.create_publisher(TrackArray, "released", 10)
        self._last_sent = StatusRecord(0.0)
        self._file = StateFile(self.settings.state_file, self.get_fully_qualified_name())
        self._restore()
        self.parameter_store.sharing.on_change = self._save
        self.create_service(SetBool, "arm", self._on_arm)
        self.create_service(Trigger, "acknowledge", self._on_acknowledge)
        self.create_service(AcknowledgeAlert, "acknowledge_alert", self._on_acknowledge_alert)

    def configure(self) -> None:
        self.adjust()

    def adjust(self) -> None:
        # `self.settings` can be a second old, and so miss a call of the service `arm`.
        self._stage.adjust(self.parameter_store.settings)

    def copy_state_from(self, predecessor: "Monitor") -> None:
        self._stage, self._last_sent = predecessor._stage, predecessor._last_sent

    def start(self, resources: ExitStack) -> None:
        self._frame_id, self._pacer = "", StatusPacer(time.monotonic())
        self._ros_time, self._clock_watchdog = self.now(), ClockWatchdog(self)
        self._stage.wait(0, self.now())
        self._simulated = SimulatedInput(self, resources)
        subscribe_to_tracks(self, resources, self._on_tracks)
        self.subscribe(resources, VitalSigns, "vital_signs", self._on_vitals)
        resources.callback(self._clock_watchdog.close)
        self.run_periodically(resources, TICK_S, self._tick)

    def _restore(self) -> None:
        saved, store = self._file.load(), self.parameter_store
        # A saved value is restored only if the configuration has not been edited since, because the
        # edit is then the newer of the two.
        store.sharing.merge(
            {
                name: (entry.set_at_ns, entry.value)
                for name, entry in saved.values.items()
                if entry.configured == self._configured_value(name)
            }
        )
        self._stage = MonitorStage(store.settings)
        self._stage.restore(saved, max(time.time() - saved.saved_at, 0))

    def _save(self) -> None:
        """Writes the state file. This precedes publishing, so a crash loses nothing published."""
        values = {
            name: SavedValue(value, set_at, self._configured_value(name))
            for name, (set_at, value) in self.parameter_store.sharing.known.items()
        }
        self._file.save(replace(self._stage.saved(), values=values))
        if (problem := printable(self._file.problem)) and problem != self.health.warning:
            self.get_logger().error(problem)
        self.health.warning = problem
        self.health.details["state_file"] = problem or self.settings.state_file

    def _configured_value(self, name: str) -> Any:
        value = self.parameter_store.initial_values.get(name)
        return redacted(value) if isinstance(value, str) else value

    def _on_tracks(self, tracks: Tracks, frame_id: str) -> None:
        self._stage.set_tracks(tracks)
        if released := tuple(self._stage.released.values()):
            self._released_out.publish(tracks_message(Tracks(tracks.stamp, released), frame_id))

    def _on_vitals(self, message: Any) -> None:
        try:
            vitals = to_vitals(message)
        except ValueError:
            self.health.bad += 1
            return
        self.health.received += 1
        self._frame_id = message.header.frame_id
        self._pacer.receive_vitals(time.monotonic())
        with self.health.timed():
            self._stage.add_vitals(vitals)
            self._publish()

    def _tick(self) -> None:
        now = time.monotonic()
        previous_ros_time, self._ros_time = self._ros_time, self.now()
        is_paused = not self._clock_watchdog.has_died() and previous_ros_time == self._ros_time
        if silent_s := self._pacer.silent_seconds(now, is_paused=is_paused):
            self._stage.wait(silent_s, self._ros_time)
        self._publish(always=self._pacer.is_due(now, is_paused=is_paused))

    def _on_arm(self, request: Any, response: Any) -> Any:
        # It is set as a parameter, so that a monitor that starts again gets it back from the other
        # nodes.
        self.set_parameters([Parameter("armed", value=request.data)])
        self._stage.armed = request.data
        response.success = self.lifecycle_state == "active"
        response.message = "armed" if request.data else "disarmed"
        if response.success:
            self._publish()
        else:
            response.message += ", but the monitor is not active"
        return response

    def _on_acknowledge(self, _: Any, response: Any) -> Any:
        response.success, response.message = True, f"{self._acknowledge(None)} acknowledged"
        return response

    def _on_acknowledge_alert(self, request: Any, response: Any) -> Any:
        listed = self._stage.alerts.listed
        if alert := listed.get(request.id):
            response.success, response.message = True, f"acknowledged {alert_words(alert)}"
            self._acknowledge(request.id)
        else:
            ids = ", ".join(map(str, listed)) or "none"
            response.message = f"There is no alert {request.id}. Listed: {ids}."
        return response

    def _acknowledge(self, id_: int | None) -> int:
        count = self._stage.alerts.acknowledge(id_)
        self._save()
        if self.lifecycle_state == "active":
            self._publish()
        return count

    def _publish(self, *, always: bool = False) -> None:
        self._stage.simulated = self._simulated.is_set
        status, before = self._stage.status(), self._last_sent
        self._save()
        if not (always or has_changed(status, before)):
            return
        self._last_sent = status
        self._pacer.mark_sent(time.monotonic())
        self._publisher.publish(build.status(status, self._frame_id))
        self.health.error = "; ".join(map(alert_words, status.active_alerts))
        for alert in status.changed_alerts(before):
            self.get_logger().warning(alert_line(alert))


def main() -> int:
    return host(lambda **options: [Monitor(**options)], sends_images=False)
