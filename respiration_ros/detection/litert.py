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
    """One loaded network, which threads may share.

    `outputs` are the positions, among the network's outputs, of those that `run` returns.
    """

    def __init__(self, file_name: str, outputs: tuple[int, ...]) -> None:
        try:
            with warnings.catch_warnings():
                # On Python 3.10 it announces its next release, which the user can do nothing about.
                warnings.simplefilter("ignore", FutureWarning)
                from ai_edge_litert.interpreter import Interpreter
        except ImportError as error:
            raise RespirationError(
                f"Finding people needs LiteRT: {error}. Run: pip install ai-edge-litert"
            ) from None
        self._lock = Lock()
        with _native_log_hidden():
            self._interpreter = Interpreter(str(_installed(file_name)), num_threads=1)
            self._interpreter.allocate_tensors()
        self._input = self._interpreter.get_input_details()[0]["index"]
        details = self._interpreter.get_output_details()
        self._outputs = [details[position]["index"] for position in outputs]

    def run(self, image: np.ndarray) -> list[np.ndarray]:
        """Runs the network on a float32 image. Neither it nor the outputs have a batch axis."""
        with self._lock:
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
    """Silences the process's stderr, to which LiteRT writes with no switch to turn it off."""
    sys.stderr.flush()
    saved, sink = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(sink)
