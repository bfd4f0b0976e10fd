"""BlazePose's two networks, run one at a time.

MediaPipe's own Pose solution keeps only the best person. Its first network proposes all of them.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from threading import Lock
from typing import Any

import numpy as np

from respiration_ros.core.errors import RespirationError

_PROPOSER = """
input_stream: "image" output_stream: "detections"
node { calculator: "PoseDetectionCpu"
       input_stream: "IMAGE:image" output_stream: "DETECTIONS:detections" }
"""
_LANDMARKER = """
input_stream: "image" input_stream: "roi" output_stream: "landmarks"
node { calculator: "PoseLandmarkByRoiCpu"
       input_stream: "IMAGE:image" input_stream: "ROI:roi" output_stream: "LANDMARKS:landmarks" }
"""


@dataclass(frozen=True, eq=False)
class Proposal:
    score: float
    points: np.ndarray  # pixels: the hips' centre, and a point above the head

    @property
    def reach(self) -> float:
        """About four times the size of the face."""
        return float(np.linalg.norm(self.points[1] - self.points[0]))

    @property
    def face(self) -> np.ndarray:
        return 0.37 * self.points[0] + 0.63 * self.points[1]


class BlazePose:
    def __init__(self) -> None:
        self._busy = Lock()
        with _native_log_hidden():
            try:
                from google.protobuf import text_format
                from mediapipe.framework.calculator_pb2 import CalculatorGraphConfig
                from mediapipe.framework.formats.rect_pb2 import NormalizedRect
                from mediapipe.python.solution_base import SolutionBase
            except ImportError as error:
                raise RespirationError(
                    f"The detector `pose` needs mediapipe 0.10.21 (0.10.18 on ARM): {error}. "
                    "Install it with pip, or choose another detector."
                ) from None
            self._rect = NormalizedRect
            self._proposer, self._landmarker = (
                SolutionBase(graph_config=text_format.Parse(graph, CalculatorGraphConfig()))
                for graph in (_PROPOSER, _LANDMARKER)
            )
            # The first run is the one that logs.
            blank = np.zeros((32, 32, 3), np.uint8)
            self.propose(blank)
            self.landmarks(blank, Proposal(1, np.array([(16, 16), (16, 0)])))

    def propose(self, image: np.ndarray) -> list[Proposal]:
        with self._busy:
            found = self._proposer.process({"image": image}).detections or []
        return [_proposal(detection, np.array(image.shape[1::-1])) for detection in found]

    def landmarks(self, image: np.ndarray, proposal: Proposal) -> np.ndarray | None:
        """33 rows of x, y and visibility; None if there is nobody after all."""
        height, width = image.shape[:2]
        hips, crown = proposal.points
        side = 2.5 * proposal.reach
        roi = self._rect(
            x_center=hips[0] / width,
            y_center=hips[1] / height,
            width=side / width,
            height=side / height,
            rotation=np.arctan2(crown[0] - hips[0], hips[1] - crown[1]),
        )
        with self._busy:
            found = self._landmarker.process({"image": image, "roi": roi}).landmarks
        if found is None:
            return None
        return np.array([(p.x * width, p.y * height, p.visibility) for p in found.landmark])


@cache
def shared_blazepose() -> BlazePose:
    """One for the process: it keeps no state, and MediaPipe never gives its 100 MB back."""
    return BlazePose()


def _proposal(detection: Any, size: np.ndarray) -> Proposal:
    # Only the key points mean anything: the network's box has a fixed size.
    points = [(point.x, point.y) for point in detection.location_data.relative_keypoints[:2]]
    return Proposal(detection.score[0], np.array(points) * size)


@contextmanager
def _native_log_hidden() -> Iterator[None]:
    """MediaPipe writes straight to the process's stderr, and has no switch for it."""
    sys.stderr.flush()
    saved, sink = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(sink)
