"""The node `monitor`: its alerts and services, and what its state_file keeps over a kill."""

import random
import re
import signal
import sys
import time

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from respiration_ros.msg import Status, VitalSigns
from respiration_ros.srv import AcknowledgeAlert
from std_srvs.srv import SetBool, Trigger
from support.clips import ROOT

from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.messages.conversions import build


class Vehicle:
    """Runs a monitor with a state file, and publishes vital signs in the estimator's place."""

    def __init__(self, graph, state_file):
        self.graph, self.state_file, self.statuses = graph, state_file, []
        graph.node.create_subscription(Status, "status", self.statuses.append, latched(100))
        self.publisher = graph.node.create_publisher(VitalSigns, "vital_signs", 10)
        self.last_breath_at = self.now() - 10

    def now(self):
        return self.graph.node.get_clock().now().nanoseconds / 1e9

    def start(self, **parameters):
        """Returns the first status."""
        self.statuses.clear()
        self.graph.start("monitor", state_file=self.state_file, **parameters)
        self.graph.wait(lambda: self.statuses)
        return self.statuses[0]

    def kill(self):
        """Returns the last status."""
        self.graph.stop("monitor", signal.SIGKILL)
        self.graph.spin(0.2)
        return self.statuses[-1]

    def report(self, state, id_=4, seconds=0.1):
        """Publishes one subject's state, and returns their active alerts."""
        now = self.now()
        vitals = VitalSigns(header=build.header(now, "camera"), subject_id=id_, state=state)
        # A breath after an alert's onset would make this another pause, with another alert.
        vitals.seconds_since_breath = now - self.last_breath_at
        self.publisher.publish(vitals)
        self.graph.spin(seconds)
        return [one for one in self.statuses[-1].alerts if one.subject_id == id_ and one.active]


def alerts_of(status):
    return {(one.id, one.kind, str(one.onset), one.active) for one in status.alerts}


@pytest.mark.parametrize("kills", [3, pytest.param(50, marks=pytest.mark.long)])
def test_what_was_published_before_a_kill_holds_in_the_first_status_after_it(
    graph, tmp_path, kills
):
    vehicle, rng = Vehicle(graph, tmp_path / "state.json"), random.Random(0)
    vehicle.start()
    assert graph.set("monitor", rate_high_bpm=40.0) == ""
    assert graph.call(SetBool, "arm", data=True).success
    graph.wait(lambda: len(vehicle.report("apnea")) == 2)
    left_behind = next(one.id for one in vehicle.report("apnea") if one.kind == "left_behind")
    assert graph.call(AcknowledgeAlert, "acknowledge_alert", id=left_behind).success
    refusal = graph.call(AcknowledgeAlert, "acknowledge_alert", id=999)
    assert not refusal.success and "no alert 999" in refusal.message
    for number in range(kills):
        # A new id for the person changes their alert, so the kill comes around a write.
        graph.wait(vehicle.publisher.get_subscription_count)
        graph.spin(rng.uniform(0, 0.5))
        vehicle.report("apnea", 10 + number, rng.uniform(0, 0.01))
        last, first = vehicle.kill(), vehicle.start()
        assert alerts_of(last) and alerts_of(last) <= alerts_of(first)
        assert [one.id for one in first.alerts if one.acknowledged] == [left_behind]
        assert first.armed and first.zones[0].occupancy == "unknown"
    vehicle.kill()
    graph.node.destroy_publisher(vehicle.publisher)
    vehicle.start()
    assert graph.get("monitor", "rate_high_bpm") == 40


def test_a_configuration_that_was_edited_since_wins(graph, tmp_path):
    vehicle = Vehicle(graph, tmp_path / "state.json")
    vehicle.start(rate_low_bpm=5)
    assert graph.set("monitor", rate_low_bpm=6.0, rate_high_bpm=40.0) == ""
    assert "at the start" in graph.set("monitor", state_file="elsewhere")
    graph.stop("monitor")
    graph.spin(0.2)
    vehicle.start(rate_low_bpm=7)
    assert [graph.get("monitor", name) for name in ("rate_low_bpm", "rate_high_bpm")] == [7, 40]


@pytest.mark.parametrize(("name", "words"), [("a", "was damaged"), ("a/b", "Cannot write")])
def test_a_bad_file_stops_no_monitoring(graph, tmp_path, name, words):
    (tmp_path / "a").write_text("{")
    vehicle = Vehicle(graph, tmp_path / name)
    vehicle.start()
    graph.wait(
        lambda: vehicle.report("apnea") and words in graph.status("monitor").get("state_file", "")
    )
    assert graph.log("monitor").count(words) == 1


def start_the_manuals_subscriber(graph):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/alerts.md").read_text(), re.DOTALL)[1]
    remap = ["--ros-args", "-r", f"__ns:={graph.namespace}"]
    graph.spawn("horn", [sys.executable, "-c", code, *remap])


def test_the_manuals_subscriber_allows_for_discovery_and_then_reports_a_missing_monitor(graph):
    started = time.monotonic()
    start_the_manuals_subscriber(graph)
    graph.wait(lambda: "the monitor is down" in graph.log("horn"))
    graph.processes.pop("horn").kill()
    # Fast DDS announces a participant every 3 s, and an announcement can be missed.
    assert time.monotonic() - started > 6


def test_an_alert_reaches_the_manuals_subscriber_which_comes_late(graph):
    def report(state):
        header = build.header(graph.node.get_clock().now().nanoseconds / 1e9, "camera")
        publisher.publish(VitalSigns(header=header, subject_id=4, state=state, rate_bpm=15.0))
        graph.spin(0.3)
        return [(one.kind, one.active) for one in statuses[-1].alerts] if statuses else None

    def level():
        ours = [one for array in graph.diagnostics for one in array.status if one.name == name]
        return ours and ours[-1].level

    name = f"{graph.namespace}/monitor"
    statuses = graph.collect(Status, "status")
    publisher = graph.node.create_publisher(VitalSigns, "vital_signs", 10)
    graph.start("monitor")
    graph.wait(lambda: report("apnea") == [("apnea", True)] and level() == DiagnosticStatus.ERROR)

    start_the_manuals_subscriber(graph)
    graph.wait(lambda: report("unreliable") and "apnea" in graph.log("horn"))
    assert "down" not in graph.log("horn")

    assert graph.call(SetBool, "arm", data=True).success
    graph.wait(lambda: ("left_behind", True) in report("breathing"))
    graph.call(SetBool, "arm", data=False)
    graph.call(Trigger, "acknowledge")
    graph.wait(lambda: report("breathing") == [] and level() == DiagnosticStatus.OK)

    graph.wait(lambda: statuses[-1].alerts, 15)
    assert statuses[-1].alerts[0].detail == "rate estimator silent"
    assert statuses[-1].zones[0].occupancy == "unknown"

    graph.stop("monitor", signal.SIGKILL)
    graph.wait(lambda: "the monitor is down" in graph.log("horn"), 15)
    graph.processes.pop("horn").kill()
