from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rclpy.parameter import Parameter

from respiration_ros.nodes.base.stage_node import StageNode


def test_lifecycle_by_hand(graph):
    def go(label):
        return graph.call(
            ChangeState, "rate_estimator/change_state", transition=Transition(label=label)
        ).success

    graph.start("rate_estimator", autostart="false")
    assert graph.call(GetState, "rate_estimator/get_state").current_state.label == "unconfigured"
    assert go("configure") and go("activate")
    for invalid in (Transition.TRANSITION_CONFIGURE, 99):
        request = Transition(id=invalid)
        assert not graph.call(
            ChangeState, "rate_estimator/change_state", transition=request
        ).success
    graph.vitals.clear()
    graph.wait(lambda: ("no_image", "") in graph.states())
    assert go("deactivate")
    graph.spin(0.3)
    graph.vitals.clear()
    graph.spin(1.5)
    assert not graph.vitals
    assert go("cleanup")


class RecordingNode(StageNode):
    adjustable = frozenset({"max_subjects"})

    def __init__(self, **options):
        super().__init__("detector", **options)
        self.calls = []

    def configure(self):
        self.calls.append("configure")

    def adjust(self):
        self.calls.append("adjust")

    def start(self, resources):
        self.calls.append("start")
        resources.callback(self.calls.append, "stop")


def test_only_a_parameter_that_is_not_adjustable_restarts_the_stage(graph):
    node = graph.host(RecordingNode)
    node.trigger_configure()
    node.trigger_activate()
    for name, value, calls in (
        ("max_subjects", 3, ["adjust"]),
        ("rotate", 90, ["stop", "configure", "start"]),
        ("rotate", 90, []),
    ):
        node.calls.clear()
        node.set_parameters([Parameter(name, value=value)])
        node._each_second()
        assert (node.calls, getattr(node.settings, name)) == (calls, value)
