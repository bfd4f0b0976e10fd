"""Exports a network to ONNX, and loads its parameters back for fine-tuning."""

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
    """Writes the task's model and description to `path`, and checks that the file runs.

    It returns the largest difference between the outputs of torch and ONNX Runtime on the task's
    example, and raises `RespirationError` if that is more than rounding explains.
    """
    model, example = task.model.eval(), task.example()
    inputs = example if isinstance(example, tuple) else (example,)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Without constant folding, the file keeps every parameter under its own name, so that it
        # can be trained further.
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
    difference = float(np.abs(network.run(*(tensor.numpy() for tensor in inputs)) - expected).max())
    if not difference < 1e-3 * max(1.0, float(np.abs(expected).max())):
        raise RespirationError(
            f"The exported network differs from the trained one by {difference:g}. Train with "
            "the torch that requirements/train.lock names."
        )
    return difference


def load_parameters(model: torch.nn.Module, path: Path, classes: Sequence[str] = ()) -> None:
    """Loads every tensor of an ONNX file whose name and shape match one of the model's.

    The last layer of `yolo` has a part for each class. Each of `classes` that the file also has
    gets its stored part, and the others stay untrained. Patients and clinicians start as `person`.
    """
    file = onnx.load(path)
    stored = {
        tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor))
        for tensor in file.graph.initializer
    }
    own = model.state_dict()
    metadata = {entry.key: entry.value for entry in file.metadata_props}
    if classes and metadata.get("kind") == "yolo":
        stored_classes = metadata["classes"].split("\n")
        for name in ("output.weight", "output.bias"):
            parts = dict(zip(stored_classes, stored[name].chunk(len(stored_classes)), strict=True))
            if "person" in parts:
                parts = dict.fromkeys(("patient", "clinician"), parts["person"]) | parts
            untrained = zip(classes, own[name].chunk(len(classes)), strict=True)
            stored[name] = torch.cat([parts.get(label, part) for label, part in untrained])
    model.load_state_dict(
        {
            name: value
            for name, value in stored.items()
            if name in own and own[name].shape == value.shape
        },
        strict=False,
    )
