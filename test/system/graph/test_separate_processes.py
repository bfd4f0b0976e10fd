"""Each node in a process of its own, from images to vital signs."""

import signal

import numpy as np
import pytest
from respiration_ros.msg import Breath, RespiratorySignal, SubjectArray
from support.bags import read_topic, write_bag
from support.clips import CHEST, RATE, clip, scene
from support.graph import STAGES

from respiration_ros.simulation.renderer import Renderer


def test_a_replayed_bag_gives_the_recorded_vitals_through_four_processes(
    graph, tmp_path, respiration
):
    bag = write_bag(
        tmp_path / "images", list(Renderer(scene(20, {"width": 320, "height": 240})).frames())
    )
    assert respiration("analyze", bag, "--output", tmp_path / "results")[0] == 0
    recorded = [
        one
        for one in read_topic(tmp_path / "results", "/respiration/vital_signs")
        if one.rate_bpm > 0
    ]
    subjects, signals = (
        graph.collect(SubjectArray, "subjects"),
        graph.collect(RespiratorySignal, "signal"),
    )
    breaths = graph.collect(Breath, "breaths")

    graph.start(*STAGES)
    graph.wait_until_active(*STAGES)
    graph.start("camera_driver", source=bag)
    graph.wait(lambda: graph.rates() and graph.vitals[-1].state == "no_image")

    assert np.median(graph.rates()[-5:]) == pytest.approx(
        np.median([one.rate_bpm for one in recorded[-5:]]), abs=0.2
    )
    assert graph.rates()[-1] == pytest.approx(RATE, abs=0.3)
    starts = [one.header.stamp.sec + 1e-9 * one.header.stamp.nanosec for one in breaths]
    assert len(starts) >= 3 and np.diff(starts) == pytest.approx(60 / RATE, abs=0.5)
    assert np.isnan(graph.vitals[-1].rate_bpm)
    assert "no_subject" not in {one.state for one in graph.vitals}
    assert [one.id for one in subjects[-1].subjects] == [1]
    assert subjects[-1].subjects[0].face.width > 0
    assert (signals[-1].method, signals[-1].header.frame_id) == ("fused", "camera")
    stage_ms = [
        float(pair.value)
        for array in graph.diagnostics
        for status in array.status
        for pair in status.values
        if (status.name, pair.key) == (f"{graph.namespace}/signal_extractor", "stage_ms")
    ]
    assert max(stage_ms) > 0
    assert int(graph.status("signal_extractor")["received"]) > 190
    for name, how in zip(graph.processes, [signal.SIGINT, signal.SIGTERM] * 2, strict=True):
        assert graph.stop(name, how) == 0


@pytest.mark.parametrize(
    ("victim", "reason"),
    [("detector", "detector silent"), ("signal_extractor", "signal extractor silent")],
)
def test_vitals_name_a_dead_node_and_return_with_it(graph, victim, reason):
    frames = clip()
    graph.start(*STAGES, roi=CHEST)
    camera = graph.camera()
    graph.play(camera, frames[:160])
    graph.wait(graph.rates, 5)
    graph.stop(victim, signal.SIGKILL)
    graph.vitals.clear()
    graph.play(camera, frames[160:192], speed=1)
    assert graph.states()[-1] == ("unreliable", reason)

    graph.start(victim, roi=CHEST)
    graph.diagnostics.clear()
    graph.wait_until_active(victim)
    graph.vitals.clear()
    graph.play(camera, frames)
    assert graph.rates()[-1] == pytest.approx(RATE, abs=0.3)
