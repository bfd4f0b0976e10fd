"""The node `monitor`: vital_signs to status, with services to arm and to acknowledge."""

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
from respiration_ros.nodes.base.clock_watch import ClockWatch
from respiration_ros.nodes.base.hosting import host
from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.base.stage_node import StageNode
from respiration_ros.nodes.messages.conversions import build
from respiration_ros.nodes.messages.private_messages import tracks_message
from respiration_ros.nodes.subscribers.simulated_input import SimulatedInput
from respiration_ros.nodes.subscribers.stage_input import listen_to_tracks
from respiration_ros.output.from_messages import to_vitals
from respiration_ros.output.text import alert_line, alert_words, printable
from respiration_ros.srv import AcknowledgeAlert


class Monitor(StageNode):
    adjustable = frozenset({*PARAMETERS, "zones"})  # nothing may cost an alert
    _stage: MonitorStage

    def __init__(self, **options: Any) -> None:
        super().__init__("monitor", **options)
        qos = latched()
        qos.deadline = Duration(seconds=STATUS_DEADLINE_S)
        self._publisher = self.create_publisher(Status, "status", qos)
        self._released_out = self.create_publisher(TrackArray, "released", 10)
        self._sent = StatusRecord(0.0)
        self._file = StateFile(self.settings.state_file, self.get_fully_qualified_name())
        self._restore()
        self._declared.sharing.on_news = self._save
        self.create_service(SetBool, "arm", self._on_arm)
        self.create_service(Trigger, "acknowledge", self._on_acknowledge)
        self.create_service(AcknowledgeAlert, "acknowledge_alert", self._on_acknowledge_alert)

    def configure(self) -> None:
        self.adjust()

    def adjust(self) -> None:
        # From the newest values: the service `arm` may have come since the last second's check.
        self._stage.adjust(self._declared.settings)

    def inherit(self, earlier: "Monitor") -> None:
        self._stage, self._sent = earlier._stage, earlier._sent

    def start(self, running: ExitStack) -> None:
        self._frame_id, self._pacer = "", StatusPacer(time.monotonic())
        self._clock_read, self._clock_watch = self.now(), ClockWatch(self)
        self._stage.wait(0, self.now())
        self._simulated = SimulatedInput(self, running)
        listen_to_tracks(self, running, self._on_tracks)
        self.listen(running, VitalSigns, "vital_signs", self._on_vitals)
        running.callback(self._clock_watch.close)
        running.callback(self.destroy_timer, self.every(TICK_S, self._tick))

    def _restore(self) -> None:
        saved, declared = self._file.load(), self._declared
        # Where the configuration has been edited since, it is the newer word.
        declared.sharing.merge(
            {
                name: (one.set_at_ns, one.value)
                for name, one in saved.values.items()
                if one.configured == self._configured_value(name)
            }
        )
        self._stage = MonitorStage(declared.settings)
        self._stage.restore(saved, max(time.time() - saved.saved_at, 0))

    def _save(self) -> None:
        """Comes before anybody is told, so that nothing that was said can be lost."""
        values = {
            name: SavedValue(value, at, self._configured_value(name))
            for name, (at, value) in self._declared.sharing.known.items()
        }
        self._file.save(replace(self._stage.saved(), values=values))
        if (problem := printable(self._file.problem)) and problem != self.health.caution:
            self.get_logger().error(problem)
        self.health.caution = problem
        self.health.notes["state_file"] = problem or self.settings.state_file

    def _configured_value(self, name: str) -> Any:
        value = self._declared.configured.get(name)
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
        self._pacer.note_vitals(time.monotonic())
        with self.health.working():
            self._stage.add_vitals(vitals)
            self._publish()

    def _tick(self) -> None:
        now, clock, self._clock_read = time.monotonic(), self._clock_read, self.now()
        is_paused = not self._clock_watch.has_died() and clock == self._clock_read
        if silent_s := self._pacer.silent_seconds(now, is_paused=is_paused):
            self._stage.wait(silent_s, self._clock_read)
        self._publish(always=self._pacer.is_due(now, is_paused=is_paused))

    def _on_arm(self, request: Any, response: Any) -> Any:
        # As a parameter, so that a monitor that starts again gets it back from the other nodes.
        self.set_parameters([Parameter("armed", value=request.data)])
        self._stage.armed = request.data
        response.success = self.lifecycle_state == "active"
        response.message = ("armed" if request.data else "disarmed") + (
            "" if response.success else ", but the monitor is not active"
        )
        if response.success:
            self._publish()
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
        status, before = self._stage.status(), self._sent
        self._save()
        if not (always or has_changed(status, before)):
            return
        self._sent = status
        self._pacer.note_sent(time.monotonic())
        self._publisher.publish(build.status(status, self._frame_id))
        self.health.problem = "; ".join(map(alert_words, status.active_alerts))
        for alert in status.changed_alerts(before):
            self.get_logger().warning(alert_line(alert))


def main() -> int:
    return host(lambda **options: [Monitor(**options)], sends_images=False)
