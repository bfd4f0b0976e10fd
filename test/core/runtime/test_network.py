import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.network import Network, weights_path


def test_weights_are_refused_unless_their_kind_and_inputs_match():
    assert Network("motion_cnn").description["kind"] == "motion_cnn"
    with pytest.raises(RespirationError, match="for motion_cnn, not fused"):
        Network("fused", str(weights_path("motion_cnn")))
    with pytest.raises(RespirationError, match="makes version 99"):
        Network("motion_cnn", inputs_version=99)


def test_a_missing_or_foreign_file_is_refused(tmp_path):
    with pytest.raises(RespirationError, match="do not exist"):
        Network("fused", str(tmp_path / "a.onnx"))
    (tmp_path / "a.onnx").write_text("text")
    with pytest.raises(RespirationError, match="not an ONNX file"):
        Network("fused", str(tmp_path / "a.onnx"))
