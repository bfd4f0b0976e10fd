from dataclasses import replace

import pytest
from support.clips import scene, the_clean_rate, write_video

from respiration_ros.simulation.renderer import Renderer


@pytest.mark.parametrize(
    ("camera", "said"),
    [
        ({"palette": "white_hot"}, "thermal, white-hot"),
        ({"palette": "black_hot"}, "thermal, black-hot"),
        ({"palette": "iron"}, "thermal (false colour"),
        ({"palette": "jet"}, "thermal (false colour"),
        ({"kind": "night"}, "visible (8-bit grey)"),
        ({"kind": "colour"}, "visible (colour)"),
    ],
)
def test_exported_video_with_a_hot_drink(tmp_path, respiration, camera, said):
    exported = replace(
        scene(30, {"width": 320, "height": 240, "auto_gain": True, **camera}), hot_drink=True
    )
    code, text = respiration(
        "analyze", write_video(tmp_path / "a.mp4", list(Renderer(exported).frames()))
    )
    assert code == 0
    assert f"taken as {said}" in text
    assert float(text.split("subject 1: ")[1].split()[0]) == the_clean_rate()
