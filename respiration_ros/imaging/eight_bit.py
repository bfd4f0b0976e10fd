"""Pictures as the 8-bit images that networks and people look at."""

import cv2
import numpy as np


def shrunk(image: np.ndarray, longest_side: int) -> np.ndarray:
    """Halved until it fits within half as much again as `longest_side`; halving is cheap."""
    while max(image.shape[:2]) > 1.5 * longest_side and min(image.shape[:2]) >= 4:
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return image


def stretched(intensity: np.ndarray, scene: np.ndarray | None = None) -> np.ndarray:
    """Spreads the scene over 0 to 255, letting a small hot or bright object saturate.

    For a part of a picture, `scene` is the whole.
    """
    scene = intensity if scene is None else scene
    step = max(1, min(scene.shape) // 60)
    low, body, top = np.percentile(scene[::step, ::step], [1, 98.5, 99.9])
    high = min(top, body + 0.6 * (body - low))

    def spread(levels: np.ndarray) -> np.ndarray:
        scaled = (levels.astype(np.float32) - low) * (255 / max(high - low, 1e-6))
        return scaled.clip(0, 255).astype(np.uint8)

    by_table = intensity.dtype == np.uint8 and intensity.size
    return cv2.LUT(intensity, spread(np.arange(256))) if by_table else spread(intensity)
