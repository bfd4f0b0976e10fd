"""The papers' methods in the whole pipeline, on simulated scenes."""

import pytest

from respiration_ros.core.config.settings import PARAMETERS
from respiration_ros.core.runtime.network import weights_path
from respiration_ros.evaluation.simulated import score_scene
from respiration_ros.pipeline import Pipeline, RespirationError, Settings

METHODS = PARAMETERS["method"].choices


@pytest.mark.parametrize(
    ("method", "scene", "error"),
    [
        ("rqi", "takahashi", 0.66),
        ("bpf", "jeong", 0.5),
        ("chest_flow", "lyra", 2.69),
        ("motion_cnn", "hwang_hands", 0.3),
        ("median_flow", "hwang", 0.3),
        ("cnn_lstm", "mozafari_mask", 1.6),
    ],
)
def test_each_method_on_a_scene_like_its_papers(method, scene, error):
    figures = score_scene(f"{scene}:50", Settings(), [method])[method].figures()
    assert figures["mae"] <= error and figures["coverage"] >= 0.8
    if method == "bpf":
        assert figures["depth_named"] >= 0.8


def test_no_method_calls_a_dummy_breathing_though_a_bare_one_does():
    scores = score_scene("dummy:50", Settings(), [*METHODS, "rqi bare"])
    for method in METHODS:
        figures = scores[method].figures()
        assert (method, figures["false_breathing"], figures["nobody_seconds"]) == (method, 0, 90)
    assert scores["rqi bare"].figures()["false_breathing"] > 60


def test_wrong_weights_are_refused(tmp_path):
    (tmp_path / "a.onnx").write_text("hello")
    for weights, message in [
        (tmp_path / "b.onnx", "do not exist"),
        (tmp_path / "a.onnx", "not an ONNX"),
        (weights_path("yolo"), "for yolo, not"),
    ]:
        with pytest.raises(RespirationError, match=message):
            Pipeline(Settings(method="motion_cnn", weights=str(weights), detector="none"))
