import onnx
from support.recipes import trainer

from respiration_ros.core.runtime.network import weights_path
from respiration_ros.learning.fused.trainer import FusedTrainer


def test_the_shipped_weights_stand_in_only_for_those_of_an_earlier_network(tmp_path):
    fused, current = trainer(FusedTrainer, "fused"), str(weights_path("fused"))
    assert fused.checked_start(current) == current
    model = onnx.load(current)
    onnx.helper.set_model_props(model, {"kind": "fused", "format": "1"})
    onnx.save(model, tmp_path / "earlier.onnx")
    assert fused.checked_start(str(tmp_path / "earlier.onnx")) == ""
