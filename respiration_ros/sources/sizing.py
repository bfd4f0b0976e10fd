"""Keeps a source's frames at one size, so that measuring goes on when the sender changes it."""

import logging
from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np

from respiration_ros.core.records.frames import Frame, VideoFrame
from respiration_ros.imaging.pixels import standard_image

logger = logging.getLogger(__name__)

_SAME_ASPECT = 0.04  # encoders round each side to 8 or 16 pixels
_MOST_SHRUNK = 4.0  # a picture that grows by more is worth starting over for
_FRAMES_TO_BELIEVE = 3  # a damaged frame can claim any size


def at_one_size(frames: Iterator[Frame]) -> Iterator[Frame]:
    """That of the first, for as long as the picture keeps its proportions."""
    size, odd, told = (0, 0), 0, False
    for frame in frames:
        height, width = (frame.luma if isinstance(frame, VideoFrame) else frame.image).shape[:2]
        if size in ((0, 0), (width, height)):
            size, odd = (width, height), 0
            yield frame
        elif (
            abs(width * size[1] / (height * size[0]) - 1) < _SAME_ASPECT
            and width <= _MOST_SHRUNK * size[0]
        ):
            if not told:
                logger.warning(
                    f"The picture changes from {size[0]}x{size[1]} to {width}x{height}; scaling it "
                    "to the first size."
                )
            odd, told = 0, True
            yield _resized(frame, size)
        elif (odd := odd + 1) >= _FRAMES_TO_BELIEVE:
            size = (width, height)
            yield frame


def _resized(frame: Frame, size: tuple[int, int]) -> Frame:
    if isinstance(frame, VideoFrame):
        return VideoFrame(frame.stamp, _scaled(frame.luma, size), partial(_colours, frame, size))
    return Frame(frame.stamp, _colours(frame, size))


def _colours(frame: Frame, size: tuple[int, int]) -> np.ndarray:
    return _scaled(standard_image(frame.image), size)


def _scaled(image: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    how = cv2.INTER_AREA if image.shape[1] > size[0] else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(image, size, interpolation=how))
