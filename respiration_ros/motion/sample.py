"""The frames of one sampling step. Only the parts that somebody asks for are averaged."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality

# What rounding to whole numbers adds is lost in a mean of this many pixels each way.
_ROUNDING_HIDDEN_BY = 2


@dataclass(frozen=True, eq=False)
class Sample:
    stamp: float
    planes: Sequence[np.ndarray]  # each frame's intensity
    modality: Modality

    @property
    def shape(self) -> tuple[int, ...]:
        return self.planes[0].shape

    @cached_property
    def image(self) -> np.ndarray:
        """The frames' mean, as float32."""
        return _mean(self.planes)

    def patch(self, box: Box, scale: int) -> np.ndarray:
        """A part of `image`, shrunk by `scale`, which must divide the box's sides."""
        crops = [box.crop(plane) for plane in self.planes]
        if scale % 2 == 0 and scale >= 2 * _ROUNDING_HIDDEN_BY:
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
