"""Parameters that are set while several nodes run."""

import signal

from respiration_ros.msg import SubjectArray
from support.clips import CHEST, clip


def test_changes_are_checked_and_reach_every_node_that_has_the_parameter(graph):
    graph.start("pipeline", source="sim:tiny", roi=CHEST, robot_radius=0.3)
    graph.wait_until_active("camera_driver")
    assert "do not exist" in graph.set("signal_extractor", weights="/nope.onnx")
    assert "do not exist" in graph.set("detector", detector_weights="/nope.onnx")
    assert "does not exist" in graph.set("camera_driver", source="nope.mp4")
    assert "of rate_estimator" in graph.set("detector", apnea_s=15)
    assert "Did you mean 'rotate'" in graph.set("detector", rotat=90)

    assert graph.set("visualizer", rotate=90) == graph.set("detector", rotate=180) == ""
    readers = ("detector", "signal_extractor", "visualizer")
    graph.wait(lambda: [graph.get(one, "rotate") for one in readers] == [180] * 3, 20)


def test_zones_are_added_changed_and_removed_and_outlast_the_detector(graph):
    def zones_become(expected):
        def seen():
            graph.play(camera, [next(frames) for _ in range(5)])
            return subjects and {one.zone: one.chest.width for one in subjects[-1].subjects}

        subjects.clear()
        graph.wait(lambda: seen() == expected, 30)

    graph.start("detector", "signal_extractor", "rate_estimator", detector="none")
    camera, subjects = graph.camera(), graph.collect(SubjectArray, "subjects")
    frames = iter(clip() * 3)
    assert "X,Y,W,H" in graph.set("detector", **{"zones.cot.region": "0,0,2,2"})
    for values in ({"zones.cot.region": [0.0, 0.0, 0.5, 1.0]}, {"zones.cot.watch": True}):
        assert graph.set("detector", **values) == ""
    zones_become({"cot": 80})
    assert graph.set("detector", **{"zones.cot.region": "0,0,0.25,1"}) == ""
    graph.stop("detector", signal.SIGTERM)
    graph.start("detector", detector="none")
    zones_become({"cot": 40})
    assert graph.set("detector", **{"zones.cot.region": ""}) == ""
    zones_become({})
