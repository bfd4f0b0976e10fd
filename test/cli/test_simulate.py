import json

import cv2
import numpy as np
from support.clips import scene

from respiration_ros.simulation.renderer import Renderer


def test_a_still_breathes_a_recorded_waveform_and_is_scored_against_it(respiration, tmp_path):
    still = next(
        Renderer(scene(camera={"kind": "colour", "width": 320, "height": 240})).frames()
    ).image
    cv2.imwrite(str(tmp_path / "me.png"), still[..., ::-1])
    times = np.arange(0, 45, 0.1)
    np.savetxt(
        tmp_path / "belt.csv",
        np.c_[times, np.sin(2 * np.pi * times / 3)],
        "%.3f",
        ",",
        header="time_s,belt",
        comments="",
    )
    made = ["--output", tmp_path / "a.mp4", "--reference", tmp_path / "a.csv", "--seconds", 40]
    assert (
        respiration(
            "simulate", "--still", tmp_path / "me.png", "--waveform", tmp_path / "belt.csv", *made
        )[0]
        == 0
    )

    code, text = respiration(
        "evaluate",
        tmp_path / "a.mp4",
        "--reference",
        tmp_path / "a.csv",
        "--json",
        tmp_path / "a.json",
    )
    (figures,) = json.loads((tmp_path / "a.json").read_text())["recorded"]
    assert code == 0 and "| a.mp4" in text
    assert (
        figures["mae"] < 0.3
        and figures["coverage"] > 0.9
        and figures["max_cross_correlation"] > 0.9
    )
