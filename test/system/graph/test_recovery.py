"""What was learnt outlasts a node that stops, starts again or gets new parameters."""

import signal

import pytest
from respiration_ros.msg import SubjectArray
from support.clips import CHEST, clip, long_hold, the_clean_rate
from support.graph import STAGES


def test_an_apnea_outlasts_all_that_can_happen_to_the_detector(graph):
    frames = iter(long_hold())

    def play(seconds, speed=3):
        graph.play(camera, [next(frames) for _ in range(10 * seconds)], speed)

    def expect_apnea(seconds=6, speed=2):
        graph.vitals.clear()
        for _ in range(seconds):
            play(1, speed)
            if [(one.state, one.subject_id) for one in graph.vitals[-2:]] == [("apnea", 1)] * 2:
                return
        pytest.fail(str(graph.states()))

    graph.start(*STAGES)
    camera = graph.camera()
    play(28)
    expect_apnea()

    assert graph.set("detector", max_subjects=3) == graph.set("rate_estimator", apnea_s=11) == ""
    graph.wait(lambda: all("changed" in graph.log(one) for one in ("detector", "rate_estimator")))
    graph.wait(lambda: camera.get_subscription_count() == 2)
    expect_apnea()

    graph.stop("detector", signal.SIGKILL)
    play(20)
    graph.wait(lambda: graph.states()[-1] == ("unreliable", "detector silent"), 10)
    graph.start("detector")
    graph.diagnostics.clear()
    graph.wait_until_active("detector")
    subjects = graph.collect(SubjectArray, "subjects")
    expect_apnea(15, speed=1)  # DDS must first find the new process.
    assert {one.id for array in subjects for one in array.subjects} == {1}


def test_a_process_that_receives_nothing_after_a_stall_reconnects_and_goes_on(graph):
    graph.start("pipeline", flags=["--no-driver"], roi=CHEST)
    camera = graph.camera()
    assert graph.set("rate_estimator", apnea_s=12) == ""
    graph.wait(lambda: "changed" in graph.log("pipeline"))
    graph.play(camera, clip()[:170], speed=4)
    graph.processes["pipeline"].send_signal(signal.SIGSTOP)
    graph.spin(2.5)
    graph.processes["pipeline"].send_signal(signal.SIGCONT)
    graph.wait(lambda: "reconnecting" in graph.log("pipeline"), 20)
    graph.spin(1.5)
    graph.wait(lambda: camera.get_subscription_count() == 2)
    graph.vitals.clear()
    graph.play(camera, clip()[170:], speed=2)
    assert graph.rates()[-1] == the_clean_rate()
    assert {one.subject_id for one in graph.vitals if one.rate_bpm > 0} == {1}
    assert graph.get("rate_estimator", "apnea_s") == 12
    assert graph.node.get_node_names_and_namespaces().count(("detector", graph.namespace)) == 1
