"""The frames that make up one sample of the 10 Hz time grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality

# Halving a frame of integers rounds it. That error is negligible if the result is then averaged
# over at least this many pixels each way.
_MIN_SCALE_AFTER_ROUNDING = 2


@dataclass(frozen=True, eq=False)
class Sample:
    """The frames of one sample. To save time, only the parts that are asked for are averaged."""

    stamp: float  # the mean of the frames' stamps, in seconds
    planes: Sequence[np.ndarray]  # each frame's intensity
    modality: Modality

    @property
    def shape(self) -> tuple[int, ...]:
        return self.planes[0].shape

    @property
    def is_integer(self) -> bool:
        """Whether the pixels are whole numbers, as they are behind a codec."""
        return self.planes[0].dtype.kind != "f"

    @cached_property
    def image(self) -> np.ndarray:
        """The frames' mean, as float32."""
        return _mean(self.planes)

    def patch(self, box: Box, scale: int) -> np.ndarray:
        """Returns a part of `image`, shrunk by `scale`, which must divide the box's sides."""
        crops = [box.crop(plane) for plane in self.planes]
        if scale % 2 == 0 and scale >= 2 * _MIN_SCALE_AFTER_ROUNDING:
            crops, scale = [_shrunk(crop, 2) for crop in crops], scale // 2
        patch = _mean(crops)
        while scale % 2 == 0:  # halving is several times faster than any other factor
            patch, scale = _shrunk(patch, 2), scale // 2
        return _shrunk(patch, scale) if scale > 1 else patch


def _shrunk(image: np.ndarray, factor: int) -> np.ndarray:
    height, width = image.shape
    return cv2.resize(image, (width // factor, height // factor), interpolation=cv2.INTER_AREA)


def _mean(planes: Sequence[np.ndarray]) -> np.ndarray:
    total = planes[0].astype(np.float32)
    for plane in planes[1:]:
        cv2.accumulate(plane, total)
    if len(planes) > 1:
        total *= 1 / len(planes)
    return total
