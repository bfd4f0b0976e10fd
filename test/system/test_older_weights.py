import subprocess

import numpy as np
import pytest
from support.clips import ROOT, clip, final_rate, run, the_clean_rate

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.network import Network, weights_path

# ./run test always installs these; a robot's own workspace need not have them.
onnx = pytest.importorskip("onnx")
pytest.importorskip("torch")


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


def test_the_second_releases_fused_still_runs_and_may_be_named_as_a_start(respiration, tmp_path):
    command = ["git", "-C", ROOT, "show", "2555c27:respiration_ros/weights/fused.onnx"]
    shown = subprocess.run(command, capture_output=True)
    if shown.returncode:
        pytest.skip("this copy lacks the project's history")
    (old := tmp_path / "old.onnx").write_bytes(shown.stdout)
    assert final_rate(run(clip(), weights=str(old))) == the_clean_rate()
    options = ["--examples", 2, "--steps", 1, "--output", tmp_path / "out"]
    code, text = respiration("train", "fused", "--start", old, *options)
    assert code == 0 and "Starting from the shipped weights" in text


def test_weights_for_other_inputs_are_refused(tmp_path):
    model = onnx.load(weights_path("fused"))
    onnx.helper.set_model_props(model, {"kind": "fused", "format": "1", "inputs": "2"})
    onnx.save(model, tmp_path / "later.onnx")
    with pytest.raises(RespirationError, match="inputs of version 2"):
        run(clip()[:1], weights=str(tmp_path / "later.onnx"))
