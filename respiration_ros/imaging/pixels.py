"""Converts any array of pixels to one of the few forms that the stages take."""

import cv2
import numpy as np

from respiration_ros.core.config.limits import check_frame_size
from respiration_ros.core.errors import RespirationError

_MIN_SIDE = 16


def standard_image(image: np.ndarray) -> np.ndarray:
    """Returns the image as height x width x 3 uint8 RGB, or as a plane of uint8, uint16 or float32.

    Takes numbers as height x width, alone or with 1, 3 or 4 channels. Raises RespirationError for
    anything else, and for a size outside the limits.
    """
    if image.ndim == 3 and image.shape[2] == 1:
        image = image[..., 0]
    has_colour = image.ndim == 3 and image.shape[2] in (3, 4)
    if image.dtype.kind not in "uif" or not (image.ndim == 2 or has_colour):
        raise RespirationError(
            f"An image of shape {image.shape} and type {image.dtype} cannot be used; "
            "give numbers as height x width, or height x width x 3."
        )
    checked_size(image)
    if has_colour and image.dtype != np.uint8 and (image[::4, ::4, 0] == image[::4, ::4, 2]).all():
        image = image[..., 0]
    elif has_colour:
        return _as_rgb8(image[..., :3])
    keeps_type = image.dtype in (np.dtype(np.uint8), np.dtype(np.uint16))
    return np.ascontiguousarray(image, None if keeps_type else np.float32)


def checked_size(image: np.ndarray) -> np.ndarray:
    """Returns the same image, or raises RespirationError if it is too small or too large."""
    height, width = image.shape[:2]
    check_frame_size(width, height)
    if min(width, height) < _MIN_SIDE:
        raise RespirationError(
            f"The image is {width}x{height}; give at least {_MIN_SIDE} pixels on each side."
        )
    return image


def _as_rgb8(image: np.ndarray) -> np.ndarray:
    if image.dtype != np.uint8:
        image = np.nan_to_num(image.astype(np.float32), posinf=0, neginf=0)
        if image[::4, ::4].min() < -300:  # The values are signed 16-bit numbers.
            image += 32768
        # The range is not stated. A wrong guess is only a change of gain, which is cancelled.
        top = float(np.percentile(image[::4, ::4], 99))
        full_scale = 1 if top <= 2 else 255 if top <= 300 else 4095 if top <= 4095 else 65535
        image = (image * (255 / full_scale)).round().clip(0, 255)
    return np.ascontiguousarray(image, np.uint8)


def without_holes(image: np.ndarray) -> np.ndarray:
    """Fills NaN and infinite pixels from their neighbours. Returns no rows if most are such."""
    known = np.isfinite(image)
    if known.all():
        return image
    if known.mean() < 0.5:
        return image[:0]
    values = np.where(known, image, np.float32(0))
    known_share = cv2.blur(known.astype(np.float32), (3, 3))
    nearby = cv2.blur(values, (3, 3)) / np.maximum(known_share, 0.05)
    return np.where(known, image, np.where(known_share > 0.05, nearby, np.median(image[known])))
