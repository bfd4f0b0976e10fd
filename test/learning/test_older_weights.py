import numpy as np
import onnx
from support.clips import clip, run

from respiration_ros.core.network import Network, weights_path


def test_the_first_releases_cnn_lstm_still_gets_frames_that_are_not_aligned(tmp_path, monkeypatch):
    model = onnx.load(weights_path("cnn_lstm"))
    onnx.helper.set_model_props(model, {"kind": "cnn_lstm", "format": "1"})
    onnx.save(model, tmp_path / "old.onnx")
    shown, real_run = {}, Network.run

    def watched(network, *inputs):
        if network.description["kind"] == "cnn_lstm":
            shown["aligned" in network.description] = inputs[0]
        return real_run(network, *inputs)

    monkeypatch.setattr(Network, "run", watched)
    for weights in ("", str(tmp_path / "old.onnx")):
        run(clip()[:115], method="cnn_lstm", weights=weights)
    assert np.abs(shown[True] - shown[False]).max() > 0.1
