import pytest

from respiration_ros.core.runtime.network import weights_path


@pytest.mark.parametrize("kind", ["fused", "yolo", "detr", "motion_cnn", "cnn_lstm"])
def test_the_weights_are_small_and_have_a_card(kind):
    assert weights_path(kind).stat().st_size < 6e6
    assert f"respiration train {kind}" in weights_path(kind).with_suffix(".md").read_text()
