"""Skin and ambient temperature, after Lyra et al. 2021."""

from collections.abc import Sequence
from math import nan

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture

# Outside this range the head's hottest spot is a cup, a lamp or a wrong scale.
_SKIN_C = (20.0, 45.0)


def skin_temperature(picture: Picture, face: Box) -> float:
    """Returns the face's maximum in Celsius, ignoring single hot pixels, or NaN if unknown."""
    head = face.crop(picture.intensity)
    if picture.to_celsius is None or head.size == 0:
        return nan
    scale, offset = picture.to_celsius
    celsius = float(cv2.medianBlur(head.astype(np.float32), 3).max()) * scale + offset
    return celsius if _SKIN_C[0] <= celsius <= _SKIN_C[1] else nan


def ambient_temperature(picture: Picture, bodies: Sequence[Box]) -> float:
    """Returns the background's median in Celsius, or NaN if unknown.

    The paper uses a fixed corner of the picture, but somebody may be in it.
    """
    if picture.to_celsius is None:
        return nan
    stride = max(1, min(picture.intensity.shape) // 40)
    pixels = picture.intensity[::stride, ::stride]
    positions = np.indices(pixels.shape)[::-1].transpose(1, 2, 0) * stride
    is_background = ~np.any(
        [body.scaled(1.2).contains(positions) for body in (Box(), *bodies)], axis=0
    )
    scale, offset = picture.to_celsius
    return (
        float(np.median(pixels[is_background])) * scale + offset
        if is_background.mean() > 0.03
        else nan
    )
