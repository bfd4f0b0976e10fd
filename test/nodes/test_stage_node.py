from threading import Event

import pytest
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters

from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.nodes.base.picture_queue import PictureQueue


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


def test_parameters_are_described_converted_and_checked(graph):
    graph.start("rate_estimator", apnea_s=15)
    assert repr(graph.get("rate_estimator", "apnea_s")) == "15.0"
    described = graph.call(
        DescribeParameters, "rate_estimator/describe_parameters", names=["apnea_s"]
    ).descriptors[0]
    assert "apnea" in described.description
    assert described.floating_point_range[0].from_value == 10
    assert graph.set("rate_estimator", apnea_s=3)
    assert not graph.set("rate_estimator", apnea_s=20)
    graph.wait(lambda: "Parameters changed" in graph.log("rate_estimator"))


@pytest.mark.parametrize(
    ("executable", "parameters", "message"),
    [
        ("detector", {"max_subjects": 99}, "from 1 to 16"),
        ("signal_extractor", {"methd": "fused"}, "Did you mean 'method'"),
        ("camera_driver", {"source": "missing.mp4"}, "does not exist"),
    ],
)
def test_bad_input_ends_the_process_with_its_cause(graph, executable, parameters, message):
    graph.start(executable, **parameters)
    assert graph.processes[executable].wait(60) == 2
    assert message in graph.log(executable)


def test_a_full_queue_drops_the_oldest_but_keeps_word_of_a_restart():

    queue = PictureQueue(longest_wait_s=0.25)
    dropped = sum(
        queue.put(Picture(step / 10, None, Modality.GREY, restarted=step == 0))
        for step in range(10)
    )
    first = next(queue.until(Event()))
    assert (dropped, first.stamp, first.restarted) == (7, 0.7, True)
