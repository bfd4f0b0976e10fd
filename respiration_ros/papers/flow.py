"""Dense optical flow on the chest."""

import cv2
import numpy as np

from respiration_ros.core.records.subjects import Subject
from respiration_ros.imaging.network_input import quarter_turns, upright_crop

_SIDE = 96


def chest_crop(image: np.ndarray, subject: Subject, side: int = _SIDE) -> np.ndarray:
    """Returns the chest as a square of `side` pixels, turned so that the head is above it."""
    return upright_crop(
        image, subject.chest or subject.body, side, quarter_turns(subject.face, subject.chest)
    )


def upward_flow(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Returns the upward component of Farneback's optical flow at each pixel, in pixels."""
    # The algorithm's constants assume intensities from 0 to 255.
    low, gain = before.min(), 255 / (np.ptp(before) + 1e-6)
    flow = cv2.calcOpticalFlowFarneback(
        (before - low) * gain, (after - low) * gain, None, 0.5, 2, 15, 2, 5, 1.1, 0
    )
    return np.asarray(-flow[..., 1])
