"""Makes the small 8-bit images that networks and people are shown."""

import cv2
import numpy as np


def shrunk(image: np.ndarray, longest_side: int) -> np.ndarray:
    """Halves an image, which is cheap, until no side exceeds 1.5 times `longest_side` pixels."""
    while max(image.shape[:2]) > 1.5 * longest_side and min(image.shape[:2]) >= 4:
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return image


def stretched(intensity: np.ndarray, scene: np.ndarray | None = None) -> np.ndarray:
    """Stretches the contrast to uint8, and lets a small hot or bright object saturate.

    `intensity` is height x width, of any number type. If it is a crop, pass the whole picture as
    `scene`, which then sets the range.
    """
    scene = intensity if scene is None else scene
    stride = max(1, min(scene.shape) // 60)
    low, bulk, top = np.percentile(scene[::stride, ::stride], [1, 98.5, 99.9])
    high = min(top, bulk + 0.6 * (bulk - low))

    def spread(levels: np.ndarray) -> np.ndarray:
        scaled = (levels.astype(np.float32) - low) * (255 / max(high - low, 1e-6))
        return scaled.clip(0, 255).astype(np.uint8)

    can_use_table = intensity.dtype == np.uint8 and intensity.size
    return cv2.LUT(intensity, spread(np.arange(256))) if can_use_table else spread(intensity)
