"""Light that misleads: bands of shade, a lit thread, a projector's dots and a strobed lamp."""

from functools import cached_property

import cv2
import numpy as np

from respiration_ros.simulation.motions import log_uniform, wobble
from respiration_ros.simulation.scene import Camera

_UNLIT = 0.01  # what is left of the light between a strobed lamp's flashes


class RoomLight:
    """The shade, thread, dots and strobe that a Camera asks for, with their random layout."""

    def __init__(self, camera: Camera, random: np.random.Generator) -> None:
        self._camera, self._random = camera, random
        self._shade_sway, self._thread_sway = (wobble(random, 0.15, 0.7, tones=4) for _ in "ab")
        self._band_px = camera.height * random.uniform(0.15, 0.5)
        self._sharpness = random.uniform(1, 4)
        self._thread_px, self._thread_sway_px = random.uniform(1, 3), log_uniform(random, 0.5, 3)
        self._angles, self._thread_at = random.uniform(0, np.pi, 2), random.normal(0, 0.1)

    def apply(self, values: np.ndarray, time: float) -> np.ndarray:
        """Returns an image of reflected light (height x width x channels) as lit at `time`."""
        camera = self._camera
        if camera.shade:
            across = self._across_shade - np.float32(camera.shade_sway_px * self._shade_sway(time))
            bands = np.tanh(
                self._sharpness * np.sin(across * np.float32(2 * np.pi / self._band_px))
            )
            values = values * (1 - np.float32(camera.shade / 2) * (1 + bands))
        if camera.dots:
            values = values * self._dots
        if camera.thread:
            distance = self._across_thread - np.float32(
                self._thread_sway_px * self._thread_sway(time)
            )
            values = values + camera.thread * np.exp(-0.5 * np.square(distance / self._thread_px))
        if camera.strobed and round(time * camera.fps) % 2:
            values = values * _UNLIT
        return values.astype(np.float32, copy=False)

    @cached_property
    def _across_shade(self) -> np.ndarray:
        return self._across(self._angles[0])

    @cached_property
    def _across_thread(self) -> np.ndarray:
        return self._across(self._angles[1]) - np.float32(self._thread_at * self._camera.height)

    @cached_property
    def _dots(self) -> np.ndarray:
        """The projector's gain at each pixel. Its dots stay still while a body moves under them."""
        camera, random = self._camera, self._random
        spacing_px = int(random.integers(5, 10))
        rows, columns = np.mgrid[0 : camera.height : spacing_px, 0 : camera.width : spacing_px]
        rows, columns = (
            (places + random.integers(spacing_px - 1, size=places.shape)).clip(max=size - 1)
            for places, size in ((rows, camera.height), (columns, camera.width))
        )
        dots = np.zeros((camera.height, camera.width), np.float32)
        dots[rows, columns] = random.uniform(4, 7, rows.shape)
        return np.asarray(1 - camera.dots + cv2.GaussianBlur(dots, (0, 0), 0.8))[..., None]

    def _across(self, angle: float) -> np.ndarray:
        """Returns each pixel's signed distance from a line through the middle of the image."""
        camera = self._camera
        y, x = np.indices((camera.height, camera.width))
        distance = (x - camera.width / 2) * np.cos(angle) + (y - camera.height / 2) * np.sin(angle)
        return np.asarray(distance[..., None], np.float32)
