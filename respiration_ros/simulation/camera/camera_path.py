"""How a camera and its lens move."""

import cv2
import numpy as np

from respiration_ros.simulation.drawing.sprite import rigid
from respiration_ros.simulation.motions import wobble
from respiration_ros.simulation.scene import Camera


class CameraPath:
    """The shake, rocking, panning, vibration and focus of one camera, as functions of time."""

    def __init__(
        self, camera: Camera, vehicle: np.random.Generator, mount: np.random.Generator
    ) -> None:
        """The generator `vehicle` decides the shake and the rocking, and `mount` the rest."""
        self._camera = camera
        self._shake = [wobble(vehicle, 0.3, 6) for _ in range(3)]
        self._rocking = wobble(vehicle, 0.15, 0.5, tones=1)
        self._rocking_axis = np.array([vehicle.uniform(-0.6, 0.6), 1, vehicle.uniform(-0.4, 0.4)])
        self._pan = [wobble(mount, 0.02, 0.3, tones=int(mount.integers(1, 4))) for _ in "xy"]
        self._pan_axes = np.array([1, mount.uniform(0.05, 0.5)])
        self._parallax_ratio = mount.uniform(1.1, 2.2)
        self._vibration = wobble(mount, 8, 50, tones=int(mount.integers(1, 4)))
        self._vibration_axis = mount.normal(0, (0.6, 0.8, 0.2))
        self._lens = wobble(mount, 0.15, 0.6, tones=int(mount.integers(1, 3)))
        self._defocus_px = mount.uniform(0, 0.4)

    def pan(self, time: float) -> np.ndarray:
        """Returns how far panning has moved the background in the image, as x and y in pixels."""
        return self._camera.pan_px * self._pan_axes * [motion(time) for motion in self._pan]

    def parallax(self, time: float) -> np.ndarray:
        """Returns how much farther than the background people have moved, as x and y in pixels."""
        return (self._parallax_ratio - 1) * self.pan(time)

    def apply(self, values: np.ndarray, time: float) -> np.ndarray:
        """Returns the image shifted, rolled, zoomed and blurred as the camera has it at `time`."""
        camera = self._camera
        if not any(
            (camera.shake_px, camera.rocking_px, camera.pan_px, camera.vibration_px, camera.hunting)
        ):
            return values
        x, y, roll = (
            camera.shake_px * np.array([motion(time) for motion in self._shake]) * (1, 1, 0.4)
            + camera.rocking_px * self._rocking(time) * self._rocking_axis
            + camera.vibration_px * self._vibration(time) * self._vibration_axis
        )
        centre = np.array([camera.width, camera.height]) / 2
        zoom = 1 + camera.hunting * self._lens(time)
        matrix = (
            rigid(roll / centre[0], np.add(centre, (x, y)) + self.pan(time))
            @ np.diag([zoom, zoom, 1])
            @ rigid(shift=-centre)
        )
        size = (camera.width, camera.height)
        moved = cv2.warpAffine(values, matrix[:2], size, borderMode=cv2.BORDER_REFLECT)
        if camera.hunting:
            moved = cv2.GaussianBlur(moved, (7, 7), 0.8 + self._defocus_px * self._lens(time))
        return moved.reshape(values.shape)
