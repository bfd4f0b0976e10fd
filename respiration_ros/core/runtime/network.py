"""Runs a trained network with ONNX Runtime."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from respiration_ros.core.errors import RespirationError

FORMAT_VERSION = 1


def weights_path(kind: str, given: str = "") -> Path:
    """Returns the user's file if one is `given`, and otherwise the shipped weights of this kind."""
    return (
        Path(given).expanduser()
        if given
        else Path(__file__).parents[2] / "weights" / f"{kind}.onnx"
    )


def open_session(model: str | bytes, *, keeps_buffers: bool = True) -> Any:
    """Opens an ONNX Runtime session on one thread, from a path or from a file's contents.

    With `keeps_buffers`, its working memory is kept from one inference to the next. Raises
    ValueError if the model is not ONNX.
    """
    # ONNX Runtime reads this on import. Without it, it keeps a device id and uploads usage events.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime  # slow to import

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = options.enable_mem_pattern = keeps_buffers
    options.log_severity_level = 4
    try:
        return onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no other base class
        raise ValueError(error) from error


class Network:
    """One of our trained networks, loaded and checked against this release.

    `description` holds the file's metadata, and `input_shape` the shape of its first input.
    """

    def __init__(self, kind: str, given: str = "", inputs_version: int = 1) -> None:
        """Loads the user's file if one is `given`, and otherwise the shipped weights.

        Raises RespirationError unless the file's kind, format and version of the inputs all match.
        """
        path = weights_path(kind, given)
        if not path.is_file():
            raise RespirationError(
                f"The weights {path} do not exist. Give a file made by `respiration train {kind}`."
            )
        try:
            self._session = open_session(path.read_bytes())
        except (OSError, ValueError):
            raise RespirationError(
                f"{path} is not an ONNX file. Give one made by `respiration train {kind}`."
            ) from None
        self.description: dict[str, str] = self._session.get_modelmeta().custom_metadata_map
        if self.description.get("kind") != kind:
            raise RespirationError(
                f"{path} holds weights for {self.description.get('kind', 'something else')}, not "
                f"{kind}. Give a file made by `respiration train {kind}`."
            )
        if (version := self.description.get("format", "none")) != str(FORMAT_VERSION):
            raise RespirationError(
                f"{path} has the format {version}, and this release reads {FORMAT_VERSION}. "
                f"Upgrade respiration_ros, or make it again with `respiration train {kind}`."
            )
        # Weights that state no version of the inputs read version 1.
        if (version := self.description.get("inputs", "1")) != str(inputs_version):
            raise RespirationError(
                f"{path} reads inputs of version {version}, and this release makes version "
                f"{inputs_version}. Use the release that made it, or train it again with "
                f"`respiration train {kind}`."
            )
        self._input_names = [argument.name for argument in self._session.get_inputs()]
        self.input_shape: list[int] = self._session.get_inputs()[0].shape

    def run(self, *inputs: np.ndarray) -> np.ndarray:
        """Runs one inference on the inputs, in the model's order, and returns its first output."""
        arrays = (np.ascontiguousarray(values, np.float32) for values in inputs)
        return np.asarray(
            self._session.run(None, dict(zip(self._input_names, arrays, strict=True)))[0]
        )
