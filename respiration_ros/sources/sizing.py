"""Keeps a source's frames at one size, so that measuring goes on when the sender changes it."""

import logging
from collections.abc import Iterator
from functools import partial

import cv2
import numpy as np

from respiration_ros.core.records.frames import Frame, VideoFrame
from respiration_ros.imaging.pixels import standard_image

logger = logging.getLogger(__name__)

_ASPECT_TOLERANCE = 0.04  # Encoders round each side to 8 or 16 pixels.
_MAX_SHRINK_FACTOR = 4.0  # A picture that grows by more than this is worth starting over for.
_FRAMES_TO_BELIEVE = 3  # A damaged frame can claim any size.


def at_one_size(frames: Iterator[Frame]) -> Iterator[Frame]:
    """Scales frames to the size of the first, for as long as they keep its proportions.

    Frames of other proportions are dropped until several have come in a row. Theirs is then the new
    size.
    """
    size, misfits, warned = (0, 0), 0, False
    for frame in frames:
        height, width = (frame.luma if isinstance(frame, VideoFrame) else frame.image).shape[:2]
        if size in ((0, 0), (width, height)):
            size, misfits = (width, height), 0
            yield frame
        elif (
            abs(width * size[1] / (height * size[0]) - 1) < _ASPECT_TOLERANCE
            and width <= _MAX_SHRINK_FACTOR * size[0]
        ):
            if not warned:
                logger.warning(
                    f"The picture changes from {size[0]}x{size[1]} to {width}x{height}; scaling it "
                    "to the first size."
                )
            misfits, warned = 0, True
            yield _resized(frame, size)
        elif (misfits := misfits + 1) >= _FRAMES_TO_BELIEVE:
            size = (width, height)
            yield frame


def _resized(frame: Frame, size: tuple[int, int]) -> Frame:
    if isinstance(frame, VideoFrame):
        return VideoFrame(frame.stamp, _scaled(frame.luma, size), partial(_colours, frame, size))
    return Frame(frame.stamp, _colours(frame, size))


def _colours(frame: Frame, size: tuple[int, int]) -> np.ndarray:
    return _scaled(standard_image(frame.image), size)


def _scaled(image: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    interpolation = cv2.INTER_AREA if image.shape[1] > size[0] else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(image, size, interpolation=interpolation))
