import csv
from dataclasses import replace

import numpy as np
from support.bags import read_topic
from support.clips import CHEST, clip, scene

from respiration_ros.pipeline import AlertKind, Pipeline, Settings, monitor
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing
from respiration_ros.simulation.scenes.catalogue import named_scene


def test_every_output_of_analyze_has_the_alerts(tmp_path, respiration):
    frames = Renderer(scene(44, breathing=Breathing(rate_bpm=20, holds=((18, 16),)))).frames()
    np.save(source := tmp_path / "a.npy", [frame.image for frame in frames])
    (config := tmp_path / "a.yaml").write_text(f"zones: {{=cot: {{region: '{CHEST}', watch: on}}}}")
    table, page, bag = tmp_path / "a.csv", tmp_path / "a.html", tmp_path / "bag"
    options = ["--alerts", table, "--report", page, "--output", bag, "--config", config]
    code, text = respiration(
        "analyze", source, "--fps", 10, "--detector", "none", *options, "--armed"
    )
    assert code == 0 and "apnea, subject 1, =cot" in text
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [(row["kind"], row["active"], row["zone"]) for row in rows] == [
        ("left_behind", "true", "'=cot"),
        ("apnea", "true", "'=cot"),
        ("apnea", "false", "'=cot"),
    ]
    assert 27 < float(rows[2]["onset_s"]) < 32 and 34 < float(rows[2]["time_s"]) < 43
    assert "left_behind" in page.read_text()
    last = read_topic(bag, "/respiration/status")[-1]
    assert [one.kind for one in last.alerts] == ["left_behind", "apnea"]
    assert (last.armed, last.zones[0].occupancy, last.subjects[0].state) == (
        True,
        "alive",
        "breathing",
    )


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
