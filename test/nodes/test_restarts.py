"""The node `monitor`, killed and started again with its state_file."""

import random
import signal

import pytest
from respiration_ros.msg import Status, VitalSigns
from respiration_ros.srv import AcknowledgeAlert
from std_srvs.srv import SetBool

from respiration_ros.nodes.base.qos import latched
from respiration_ros.nodes.messages.conversions import build


class Vehicle:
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

    def say(self, state, id_=4, seconds=0.1):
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
def test_what_was_said_before_a_kill_holds_in_the_first_status_after_it(graph, tmp_path, kills):
    vehicle, chance = Vehicle(graph, tmp_path / "state.json"), random.Random(0)
    vehicle.start()
    assert graph.set("monitor", rate_high_bpm=40.0) == ""
    assert graph.call(SetBool, "arm", data=True).success
    graph.wait(lambda: len(vehicle.say("apnea")) == 2)
    left_behind = next(one.id for one in vehicle.say("apnea") if one.kind == "left_behind")
    assert graph.call(AcknowledgeAlert, "acknowledge_alert", id=left_behind).success
    refusal = graph.call(AcknowledgeAlert, "acknowledge_alert", id=999)
    assert not refusal.success and "no alert 999" in refusal.message
    for number in range(kills):
        # A new id for the person changes their alert, so the kill comes around a write.
        graph.wait(vehicle.publisher.get_subscription_count)
        graph.spin(chance.uniform(0, 0.5))
        vehicle.say("apnea", 10 + number, chance.uniform(0, 0.01))
        last, first = vehicle.kill(), vehicle.start()
        assert alerts_of(last) <= alerts_of(first)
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
        lambda: vehicle.say("apnea") and words in graph.status("monitor").get("state_file", "")
    )
    assert graph.log("monitor").count(words) == 1
