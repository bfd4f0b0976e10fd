"""Real recordings, where they are at hand."""

import numpy as np
import pytest
from support.clips import DATA, needs_recordings, rates

from respiration_ros.evaluation import plan
from respiration_ros.pipeline import Settings, analyze

pytestmark = needs_recordings


def test_spirometer_blocks():
    tasks = plan.recording_tasks(
        DATA / "thermal_spirometer/reference.csv", [], Settings(), ["fused"]
    )
    figures = plan.combined(list(plan.run_tasks(tasks, 1).values()))["fused"].figures()
    assert figures["coverage"] >= 11 / 12 and figures["mae"] <= 1.0
    assert figures["confident_within_2"] >= 0.95


@pytest.mark.parametrize(
    ("name", "roi", "rate"),
    [
        ("thermal_false_colour.mp4", "", 13.9),
        ("rgb_torso_only.mp4", "0,0,1,1", 15.0),
        ("blanket_10s.avi", "0,0,1,1", 15.9),
    ],
)
def test_clips(name, roi, rate):
    assert np.median(rates(analyze(DATA / "clips" / name, Settings(roi=roi)))) == pytest.approx(
        rate, abs=0.7
    )


@pytest.mark.parametrize("roi", ["", "0,0,1,1"])
@pytest.mark.parametrize("name", ["bottles.mp4", "lepton_1.npz", "lepton_2.npz", "16bit.tiff"])
def test_nobody_is_never_breathing(name, roi):
    vitals = list(
        analyze(DATA / "clips" / f"nobody_{name}", Settings(roi=roi, fps=0 if "mp4" in name else 9))
    )
    assert vitals and not rates(vitals)
