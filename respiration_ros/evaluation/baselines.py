"""The two baselines that the pipeline's speed is compared with."""

import cv2
import numpy as np

from respiration_ros.core.records.frames import Frame
from respiration_ros.detection.anatomy import regions
from respiration_ros.detection.blazepose import Proposal, shared_blazepose

_CHEST_SIDE_PX = 200


def decoding_alone(frame: Frame) -> np.ndarray:
    """Only decodes the frame to an array, which any reader of the video must do."""
    return frame.image


class PoseAndFlowBaseline:
    """Works as the papers do: BlazePose on every frame, then Farneback flow on the chest.

    As in MediaPipe, the network that proposes people runs only while nobody is being followed.
    """

    def __init__(self) -> None:
        self._network = shared_blazepose()
        self._followed: Proposal | None = None
        self._chest: np.ndarray | None = None

    def __call__(self, frame: Frame) -> None:
        image = frame.image if frame.image.ndim == 3 else np.dstack([frame.image] * 3)
        image = np.ascontiguousarray(image, np.uint8)
        self._followed = self._followed or next(iter(self._network.propose(image)), None)
        pose = self._network.pose(image, self._followed) if self._followed else None
        box = regions(pose.landmarks, 1, image.shape).chest if pose else None
        if not box:
            self._followed = None
            return
        chest = cv2.resize(cv2.cvtColor(box.crop(image), cv2.COLOR_RGB2GRAY), (_CHEST_SIDE_PX,) * 2)
        if self._chest is not None:
            cv2.calcOpticalFlowFarneback(self._chest, chest, None, 0.5, 3, 15, 3, 5, 1.2, 0)
        self._chest = chest
