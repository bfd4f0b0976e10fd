"""Runs one of BlazePose's networks with LiteRT."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock

import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.detection.installed import installed


class LiteRtNetwork:
    def __init__(self, file_name: str, outputs: tuple[int, ...]) -> None:
        """`outputs` are the places of those outputs that `run` returns."""
        try:
            with warnings.catch_warnings():
                # On Python 3.10 it announces its next release, which the user can do nothing about.
                warnings.simplefilter("ignore", FutureWarning)
                from ai_edge_litert.interpreter import Interpreter
        except ImportError as error:
            raise RespirationError(
                f"Finding people needs LiteRT: {error}. Run: pip install ai-edge-litert"
            ) from None
        self._busy = Lock()
        with _native_log_hidden():
            self._interpreter = Interpreter(str(_installed(file_name)), num_threads=1)
            self._interpreter.allocate_tensors()
        self._input = self._interpreter.get_input_details()[0]["index"]
        details = self._interpreter.get_output_details()
        self._outputs = [details[place]["index"] for place in outputs]

    def run(self, image: np.ndarray) -> list[np.ndarray]:
        """Neither the image, which is float32, nor the outputs have a batch axis."""
        with self._busy:
            self._interpreter.set_tensor(self._input, image[None])
            self._interpreter.invoke()
            return [self._interpreter.get_tensor(index)[0] for index in self._outputs]


def _installed(file_name: str) -> Path:
    if path := installed("blazepose", file_name):
        return path
    raise RespirationError(
        f"BlazePose's {file_name} is missing; it is added when the package is built. Install the "
        "package with pip or colcon, or start it with ./run."
    )


@contextmanager
def _native_log_hidden() -> Iterator[None]:
    """LiteRT writes straight to the process's stderr, and has no switch for it."""
    sys.stderr.flush()
    saved, sink = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(sink)
