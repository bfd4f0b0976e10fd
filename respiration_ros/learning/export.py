"""To ONNX, and back for fine-tuning."""

import warnings
from pathlib import Path

import numpy as np
import onnx
import torch

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.network import FORMAT_VERSION, Network
from respiration_ros.learning.task import Task


def export(task: Task, path: Path) -> float:
    """Returns the largest difference between torch and ONNX Runtime on a real input."""
    model, example = task.model.eval(), task.example()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Unfolded, the file keeps every parameter under its own name, so it can be trained further.
        torch.onnx.export(
            model,
            (example,),
            path,
            input_names=["input"],
            opset_version=17,
            do_constant_folding=False,
            dynamo=False,
        )
    exported = onnx.load(path)
    for node in exported.graph.node:
        node.doc_string = ""
    onnx.helper.set_model_props(exported, {**task.description, "format": str(FORMAT_VERSION)})
    onnx.save(exported, path)

    with torch.no_grad():
        expected = model(example).numpy()
    difference = float(
        np.abs(Network(task.description["kind"], str(path)).run(example.numpy()) - expected).max()
    )
    if not difference < 1e-3 * max(1.0, float(np.abs(expected).max())):
        raise RespirationError(
            f"The exported network differs from the trained one by {difference:g}. Train with "
            "the torch that requirements/train.lock names."
        )
    return difference


def load_parameters(model: torch.nn.Module, path: Path) -> None:
    """Takes what fits: a last layer for other classes starts anew."""
    stored = {
        one.name: torch.tensor(onnx.numpy_helper.to_array(one))
        for one in onnx.load(path).graph.initializer
    }
    own = model.state_dict()
    model.load_state_dict(
        {
            name: value
            for name, value in stored.items()
            if name in own and own[name].shape == value.shape
        },
        strict=False,
    )
