"""Turns the ideal image of a scene into the image that a camera delivers."""

from collections.abc import Iterator

import cv2
import numpy as np

from respiration_ros.imaging.palettes import palette_colours
from respiration_ros.simulation.camera.burnt_in import BurntIn
from respiration_ros.simulation.camera.camera_path import CameraPath
from respiration_ros.simulation.camera.faults import OpticalFaults
from respiration_ros.simulation.drawing.painter import smooth_noise
from respiration_ros.simulation.motions import wobble
from respiration_ros.simulation.scene import Scene, Stream
from respiration_ros.simulation.surroundings.room_light import RoomLight
from respiration_ros.simulation.surroundings.sun import Sun

_THERMAL_NOISE_K = 0.05
_VISIBLE_NOISE = 2 / 255
_SHUTTER_S = 1.3  # how long a flat-field correction freezes the image
# The noise filter takes a change of more than about this many grey levels for motion.
_MOTION_THRESHOLD = 12.0


class Sensor:
    """One camera during one run of a scene. It holds state, so frames are captured in order."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._camera = scene, scene.camera
        self._random = random = scene.random(Stream.SENSOR)
        self._thermal = self._camera.kind == "thermal"
        self._shape = (self._camera.height, self._camera.width)
        self.path = CameraPath(self._camera, random, scene.random(Stream.MOUNT))
        self._faults = OpticalFaults(scene)
        self._sun = Sun(self._camera, scene.random(Stream.SUN)) if self._camera.sun else None
        self._room_light = RoomLight(self._camera, scene.random(Stream.ROOM_LIGHT))
        self._filtered: np.ndarray | None = None
        self._light = [wobble(random, 0.1, 0.5, tones=1), wobble(random, 0.03, 0.6)]
        self._light_patterns = [
            smooth_noise(random, self._shape, self._shape[0] / 2)[..., None] for _ in "ab"
        ]
        self._shutter_count = -1
        self._fixed_pattern = np.zeros((*self._shape, 1), np.float32)
        self._exposure = 1.0
        self._burnt_in = BurntIn(
            self._camera.width, self._camera.height, scene.random(Stream.BURNT_IN)
        )

    def stamps(self) -> Iterator[float]:
        """Yields the time of each frame that is not lost, in seconds."""
        random, camera, index = self._scene.random(Stream.STAMPS), self._camera, 0.0
        while (time := index / camera.fps) < self._scene.duration_s:
            if random.random() >= camera.lost_share:
                yield time
            index += random.uniform(0.9, 2.15) if camera.uneven_timing else 1

    def is_frozen(self, time: float) -> bool:
        """Says whether the camera repeats its last image, because of its shutter or a freeze."""
        every, frozen = self._camera.shutter_every_s, self._camera.frozen
        shut = bool(every) and time % every > every - _SHUTTER_S
        return shut or (frozen is not None and frozen[0] <= time < frozen[1])

    def capture(self, scene_values: np.ndarray, time: float) -> np.ndarray:
        """Applies the light, the camera's movement and faults, noise and processing, in that order.

        `scene_values` is height x width x channels, in degrees Celsius or as reflected light from 0
        to 1. The result is an image as `Renderer.frames` describes it.
        """
        values = self._faults.apply(self.path.apply(self._lit(scene_values, time), time), time)
        noise = (
            self._random.standard_normal((*self._shape, 1), dtype=np.float32) * self._camera.noise
        )
        if self._thermal:
            image = self._read_thermal(values + noise * _THERMAL_NOISE_K, time)
        else:
            image = self._read_visible(values, noise * _VISIBLE_NOISE, time)
        if self._camera.noise_filter and image.dtype == np.uint8:
            image = self._denoised(image)
        if self._camera.burnt_in and image.dtype == np.uint8:
            image = self._burnt_in.apply(image, time)
        if self._random.random() < self._camera.corrupt_share:
            tear = self._random.integers(len(image) // 2)
            image[tear:] = np.roll(image[tear:], self._random.integers(20, 60), axis=1)
        if self._camera.jpeg_quality and image.dtype == np.uint8:
            _, data = cv2.imencode(
                ".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, self._camera.jpeg_quality]
            )
            image = cv2.imdecode(data, cv2.IMREAD_UNCHANGED)
        return image

    def _denoised(self, image: np.ndarray) -> np.ndarray:
        """Applies a recursive temporal filter, which weakens where the image changes much."""
        previous = image.astype(np.float32) if self._filtered is None else self._filtered
        change = image - previous
        kept = self._camera.noise_filter * np.exp(
            -np.square(cv2.blur(change, (3, 3)) / _MOTION_THRESHOLD)
        )
        self._filtered = previous + (1 - kept) * change
        return cv2.convertScaleAbs(self._filtered)

    def _lit(self, values: np.ndarray, time: float) -> np.ndarray:
        if not self._thermal:
            values = self._room_light.apply(values, time)
        if self._sun:
            patches = self._sun.patches(time)
            values = (
                values + patches
                if self._thermal
                else values * _in_each_channel(values, 1 + patches)
            )
        if not self._camera.light:
            return values
        periodic, irregular = (motion(time) for motion in self._light)
        change = self._camera.light * (
            periodic * (0.7 + 0.4 * self._light_patterns[0])
            + 0.5 * irregular * self._light_patterns[1]
        )
        return (
            values + 2 * change
            if self._thermal
            else values * _in_each_channel(values, np.exp(change))
        )

    def _read_thermal(self, celsius: np.ndarray, time: float) -> np.ndarray:
        camera, random = self._camera, self._random
        count = int(time // camera.shutter_every_s) if camera.shutter_every_s else 0
        if count != self._shutter_count:
            self._shutter_count = count
            # Each flat-field correction leaves new fixed-pattern noise, and a new offset.
            pixel_errors = random.normal(0, 0.02, (*self._shape, 1))
            column_errors = random.normal(0, 0.015, (camera.width, 1))
            offset = random.normal(0, 0.4) if count else 0
            self._fixed_pattern = (pixel_errors + column_errors + offset).astype(np.float32)
        drift = camera.drift_k * time / self._scene.duration_s
        celsius = (celsius + self._fixed_pattern)[..., 0] + drift
        if not camera.auto_gain:
            return ((celsius + 273.15) * 100).round().astype(np.uint16)
        grey = cv2.normalize(celsius, None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)
        if camera.palette in ("white_hot", "black_hot"):
            return grey if camera.palette == "white_hot" else 255 - grey
        return palette_colours(camera.palette).take(grey, axis=0)

    def _read_visible(self, values: np.ndarray, noise: np.ndarray, time: float) -> np.ndarray:
        if self._camera.auto_gain:
            # The exposure jumps to the right value once it is wrong by about 8%.
            wanted = 0.45 / float(values[::8, ::8].mean())
            if time == 0 or abs(np.log(wanted / self._exposure)) > 0.08:
                self._exposure = wanted
        exposed = cv2.scaleAdd(values, self._exposure, _in_each_channel(values, noise))
        image = cv2.convertScaleAbs(cv2.max(exposed, np.zeros_like(values)), alpha=255)
        return image if self._camera.kind == "colour" else image.reshape(self._shape)


def _in_each_channel(values: np.ndarray, plane: np.ndarray) -> np.ndarray:
    """Repeats a plane for each channel of `values`, which is far faster than broadcasting it."""
    return cv2.merge([plane] * values.shape[2]).reshape(values.shape)
