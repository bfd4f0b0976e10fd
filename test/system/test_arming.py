"""Arming, acknowledging and the alert `left_behind`, through the Python API."""

from dataclasses import replace

from support.clips import CHEST, clip

from respiration_ros.pipeline import AlertKind, Pipeline, Settings, monitor
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import named_scene


def test_the_api_arms_and_acknowledges():
    pipeline = Pipeline(Settings(roi=CHEST))
    for frame in clip()[:150]:
        pipeline.process(frame)
    assert pipeline.status.alerts == ()
    pipeline.arm()
    assert [one.kind for one in pipeline.status.active_alerts] == [AlertKind.LEFT_BEHIND]
    pipeline.arm(False)
    pipeline.acknowledge()
    assert pipeline.status.alerts == ()
    assert next(monitor("sim:tiny", Settings(roi=CHEST))).simulated


def test_a_newborn_whom_no_detector_sees_is_left_behind():
    pipeline = Pipeline(Settings(armed=True))
    for frame in Renderer(replace(named_scene("left_newborn"), duration_s=15)).frames():
        pipeline.process(frame)
    assert [one.kind for one in pipeline.status.alerts] == [AlertKind.LEFT_BEHIND]
