import numpy as np
import pytest
import torch
from support.traces import traces

from respiration_ros.core.runtime.network import Network, weights_path
from respiration_ros.learning.cnn_lstm.network import CnnLstm
from respiration_ros.learning.detr.network import Detr
from respiration_ros.learning.fused.network import FusedNetwork
from respiration_ros.learning.motion_cnn.network import MotionCnn
from respiration_ros.learning.training.export import load_parameters
from respiration_ros.learning.yolo.network import Yolo
from respiration_ros.waveform.inputs import network_inputs

MODELS = {"motion_cnn": MotionCnn, "cnn_lstm": CnnLstm, "yolo": lambda: Yolo(5), "detr": Detr}


@pytest.mark.parametrize("kind", MODELS)
def test_torch_and_onnx_runtime_agree_on_the_shipped_weights(kind):
    torch.set_num_threads(1)  # with more, the last digits vary from run to run
    model, network = MODELS[kind](), Network(kind)
    load_parameters(model, weights_path(kind))
    example = np.random.default_rng(0).random(network.input_shape, np.float32)
    with torch.no_grad():
        assert network.run(example) == pytest.approx(
            model.eval()(torch.tensor(example)).numpy(), rel=1e-3, abs=1e-3
        )


def test_torch_and_onnx_runtime_agree_on_the_shipped_fused():
    model, inputs = FusedNetwork(), network_inputs(traces())
    load_parameters(model, weights_path("fused"))
    example = [
        np.float32(array[None]) for array in (inputs.channels, inputs.features, inputs.scene)
    ]
    with torch.no_grad():
        expected = model.eval()(*map(torch.tensor, example)).numpy()
    assert Network("fused").run(*example) == pytest.approx(expected, rel=1e-3, abs=1e-3)


def test_yolo_keeps_what_it_learnt_of_known_classes_and_leaves_new_ones_untrained():
    shipped, model = Yolo(5), Yolo(3)
    load_parameters(shipped, weights_path("yolo"))
    untrained = model.output.weight.detach().clone().chunk(3)
    load_parameters(model, weights_path("yolo"), ["head", "nose", "clinician"])
    person, head, *_ = shipped.output.weight.chunk(5)
    assert torch.equal(model.output.weight, torch.cat([head, untrained[1], person]))
