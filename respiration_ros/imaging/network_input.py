"""Prepares pixels for the networks, the same way in training and in use."""

import cv2
import numpy as np

from respiration_ros.core.records.box import Box


def upright_crop(image: np.ndarray, box: Box, side: int, turns: int = 0) -> np.ndarray:
    """Crops a box, resizes it to `side` x `side` float32, and gives it quarter `turns`.

    The turns are counter-clockwise, as `quarter_turns` counts them.
    """
    square = cv2.resize(
        box.crop(image).astype(np.float32),
        (side, side),
        interpolation=cv2.INTER_AREA if box.size > side else cv2.INTER_LINEAR,
    )
    return np.ascontiguousarray(np.rot90(square, turns))


def quarter_turns(face: Box, chest: Box) -> int:
    """Returns how many counter-clockwise quarter turns, 0 to 3, put the face above the chest."""
    if not (face and chest):
        return 0
    x, y = face.centre - chest.centre
    return round(float(np.arctan2(x, -y)) / (np.pi / 2)) % 4


def standardised_pair(pair: np.ndarray) -> np.ndarray:
    """Normalises the contrast of two frames, with the same scale for both.

    Takes 2 x height x width, and returns 2 x 3 x height x width with three equal planes.
    """
    # Contrast is evened out locally: a shirt's folds are faint beside a face or a background.
    pair = (pair - pair.mean()) / (pair.std() + 1e-6)
    detail = np.array(
        [cv2.GaussianBlur(frame, (0, 0), 1) - cv2.blur(frame, (13, 13)) for frame in pair]
    )
    contrast = np.sqrt(cv2.blur((detail**2).mean(axis=0), (17, 17)).clip(0)) + 0.02
    return np.repeat((detail / contrast)[:, None], 3, axis=1)


def standardised_clip(clip: np.ndarray) -> np.ndarray:
    """Splits a clip into what changes and its mean frame.

    Takes frames x height x width, and returns 2 x frames x height x width, with the change first.
    Breath is a hundredth of a face's contrast, so the change gets a scale of its own.
    """
    clip = clip - clip.mean(axis=(1, 2), keepdims=True)
    clip /= clip.std(axis=(1, 2), keepdims=True) + 1e-6
    mean_frame = clip.mean(axis=0)
    change = clip - mean_frame
    change = np.tanh(change / (4 * change.std() + 1e-6)) * 4
    return np.stack([change, np.broadcast_to(mean_frame, clip.shape)])


def letterboxed(grey: np.ndarray, width: int, height: int) -> tuple[np.ndarray, float]:
    """Fits a grey image into the top left of a black one of `height` x `width`.

    Returns that image, and the factor by which the grey image was scaled.
    """
    scale = min(width / grey.shape[1], height / grey.shape[0])
    size = max(1, round(grey.shape[1] * scale)), max(1, round(grey.shape[0] * scale))
    fitted = cv2.resize(grey, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)
    return np.pad(fitted, ((0, height - size[1]), (0, width - size[0]))), scale
