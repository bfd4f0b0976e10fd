"""Patches of sun that sweep through a moving vehicle."""

import cv2
import numpy as np

from respiration_ros.simulation.drawing.painter import smooth_noise
from respiration_ros.simulation.motions import wobble
from respiration_ros.simulation.scene import Camera


class Sun:
    """A random pattern of sunlight, which slides across the image at an uneven speed."""

    def __init__(self, camera: Camera, random: np.random.Generator) -> None:
        self._size = (camera.width, camera.height)
        blotch_px = random.uniform(0.2, 0.7, 2) * camera.height
        blotches = smooth_noise(random, (2 * camera.height, 4 * camera.width), *blotch_px)
        softness = random.uniform(0.15, 0.8)
        self._pattern = camera.sun / (1 + np.exp((0.4 - blotches) / softness * 2))
        self._speed_px = camera.height * random.uniform(0.05, 0.8) * random.choice([-1, 1])
        self._slope, self._jitter = random.normal(0, 0.3), wobble(random, 0.05, 0.4, tones=3)

    def patches(self, time: float) -> np.ndarray:
        """Returns height x width x 1: the relative gain in light, or the added warmth in kelvin."""
        travelled = self._speed_px * (time + 0.5 * self._jitter(time))
        matrix = np.array([[1, 0, travelled], [0, 1, self._slope * travelled]])
        matrix[:, 2] %= 2 * np.array(self._pattern.shape[::-1])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        lit = cv2.warpAffine(
            self._pattern, matrix, self._size, flags=flags, borderMode=cv2.BORDER_REFLECT
        )
        return np.asarray(lit[..., None])
