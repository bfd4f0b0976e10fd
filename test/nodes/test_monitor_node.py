import re
import signal
import sys

from diagnostic_msgs.msg import DiagnosticStatus
from respiration_ros.msg import Status, VitalSigns
from std_srvs.srv import SetBool, Trigger
from support.clips import ROOT

from respiration_ros.nodes.messages.conversions import build


def test_an_alert_reaches_the_manuals_subscriber_which_comes_late(graph):
    def say(state):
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
    graph.wait(lambda: say("apnea") == [("apnea", True)] and level() == DiagnosticStatus.ERROR)

    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/alerts.md").read_text(), re.DOTALL)[1]
    remap = ["--ros-args", "-r", f"__ns:={graph.namespace}"]
    graph.spawn("horn", [sys.executable, "-c", code, *remap])
    graph.wait(lambda: say("unreliable") and "apnea" in graph.log("horn"))
    assert "down" not in graph.log("horn")

    assert graph.call(SetBool, "arm", data=True).success
    graph.wait(lambda: ("left_behind", True) in say("breathing"))
    graph.call(SetBool, "arm", data=False)
    graph.call(Trigger, "acknowledge")
    graph.wait(lambda: say("breathing") == [] and level() == DiagnosticStatus.OK)

    graph.wait(lambda: statuses[-1].alerts, 15)
    assert statuses[-1].alerts[0].detail == "rate estimator silent"
    assert statuses[-1].zones[0].occupancy == "unknown"

    graph.stop("monitor", signal.SIGKILL)
    graph.wait(lambda: "the monitor is down" in graph.log("horn"), 15)
    graph.processes.pop("horn").kill()
