"""To ONNX, and back for fine-tuning."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx
import torch

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.network import FORMAT_VERSION, Network
from respiration_ros.learning.training.task import Task


def export(task: Task, path: Path) -> float:
    """Returns the largest difference between torch and ONNX Runtime on a real input."""
    model, example = task.model.eval(), task.example()
    inputs = example if isinstance(example, tuple) else (example,)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Unfolded, the file keeps every parameter under its own name, so it can be trained further.
        torch.onnx.export(
            model,
            inputs,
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
        expected = model(*inputs).numpy()
    network = Network(task.description["kind"], str(path))
    difference = float(np.abs(network.run(*(one.numpy() for one in inputs)) - expected).max())
    if not difference < 1e-3 * max(1.0, float(np.abs(expected).max())):
        raise RespirationError(
            f"The exported network differs from the trained one by {difference:g}. Train with "
            "the torch that requirements/train.lock names."
        )
    return difference


def load_parameters(model: torch.nn.Module, path: Path, classes: Sequence[str] = ()) -> None:
    """Takes what fits. Of `yolo`'s last layer, that is the part for each of `classes` it knows."""
    file = onnx.load(path)
    stored = {
        one.name: torch.tensor(onnx.numpy_helper.to_array(one)) for one in file.graph.initializer
    }
    own = model.state_dict()
    notes = {note.key: note.value for note in file.metadata_props}
    if classes and notes.get("kind") == "yolo":
        known = notes["classes"].split("\n")
        for name in ("output.weight", "output.bias"):
            parts = dict(zip(known, stored[name].chunk(len(known)), strict=True))
            if "person" in parts:
                parts = dict.fromkeys(("patient", "clinician"), parts["person"]) | parts
            fresh = zip(classes, own[name].chunk(len(classes)), strict=True)
            stored[name] = torch.cat([parts.get(label, part) for label, part in fresh])
    model.load_state_dict(
        {
            name: value
            for name, value in stored.items()
            if name in own and own[name].shape == value.shape
        },
        strict=False,
    )
