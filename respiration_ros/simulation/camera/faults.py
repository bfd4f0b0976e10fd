"""Faults in front of the lens, and faults of the relay between a camera and its reader."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

import cv2
import numpy as np

from respiration_ros.core.records.frames import Frame
from respiration_ros.simulation.camera.burnt_in import BurntIn
from respiration_ros.simulation.drawing.painter import smooth_noise
from respiration_ros.simulation.drawing.sprite import rigid
from respiration_ros.simulation.motions import fade_in_out
from respiration_ros.simulation.scene import FaultKind, Scene, Stream
from respiration_ros.simulation.surroundings.backdrop import AMBIENT_C, paint_backdrop

TURN_S = 4.0  # how long a camera takes to turn away
# For each kind of swing, the range of its duration in seconds and of its size in image widths.
_SWINGS = {
    FaultKind.KNOCK: ((0.2, 0.7), (0.5, 1.3)),
    FaultKind.NUDGE: ((0.2, 0.5), (0.01, 0.05)),
    FaultKind.TURN: ((TURN_S, TURN_S), (1.3, 2.0)),
}
_LOOP_S = (4.0, 15.0)  # the range of the length of a looping feed


class OpticalFaults:
    """The faults of one scene that change what reaches the sensor."""

    def __init__(self, scene: Scene) -> None:
        self._scene, self._camera = scene, scene.camera

    def apply(self, values: np.ndarray, time: float) -> np.ndarray:
        """Returns the ideal image (height x width x channels) as the faults leave it at `time`."""
        for number, fault in enumerate(self._camera.faults):
            if time < fault.during[0]:
                continue
            if fault.kind in _SWINGS:
                random = self._scene.random(Stream.CAMERA_SWING, number)
                lasting_s, widths = (random.uniform(*span) for span in _SWINGS[fault.kind])
                roll = random.uniform(-0.3, 0.3)
                if fault.kind is FaultKind.TURN:
                    roll = 0.0  # A robot turns on the level.
                offset = (
                    widths * random.choice([-1, 1]) * fade_in_out(time, fault.during, lasting_s)
                )
                values = self._swung(values, offset, roll)
            elif fault.kind is FaultKind.LIGHTS_OUT:
                values = values * np.float32(1 - 0.99 * fade_in_out(time, fault.during, 0.2))
            elif fault.kind is FaultKind.CLOTH:
                rows = round(len(values) * fade_in_out(time, fault.during, 0.8))
                values = np.concatenate([self._cloth[len(values) - rows :], values[rows:]])
            elif fault.kind is FaultKind.NIGHT_VISION:
                values = self._in_infrared(values, time - fault.during[0])
        return values

    def _swung(self, values: np.ndarray, widths: float, roll: float) -> np.ndarray:
        """Moves the image sideways by `widths`, and rolls it by `roll` radians for each width."""
        if not widths:
            return values
        height, width = values.shape[:2]
        matrix = rigid(roll * widths, (widths * width, 0.3 * roll * widths * height))[:2]
        around = cv2.warpAffine(self._room, matrix, (width, height), borderMode=cv2.BORDER_REFLECT)
        cv2.warpAffine(values, matrix, (width, height), around, borderMode=cv2.BORDER_TRANSPARENT)
        return np.asarray(around).reshape(values.shape)

    @cached_property
    def _room(self) -> np.ndarray:
        """The background that comes into view when the camera swings."""
        room = replace(self._scene, setting="room", things=0)
        return paint_backdrop(room, self._scene.random(Stream.OUTER_ROOM))

    @cached_property
    def _cloth(self) -> np.ndarray:
        """The image of a cloth on the lens, which is too far out of focus to show any texture."""
        camera, random = self._camera, self._scene.random(Stream.LENS_CLOTH)
        shading = smooth_noise(random, (camera.height, camera.width), camera.height / 3)
        lit = random.uniform(0.03, 0.5) * np.exp(0.2 * shading)
        plane = AMBIENT_C + 0.3 * shading if camera.kind == "thermal" else lit
        return np.dstack([plane] * (3 if camera.kind == "colour" else 1)).astype(np.float32)

    @cached_property
    def _lamp(self) -> np.ndarray:
        """The light of the camera's own infrared lamp, which is brightest in the middle."""
        y, x = np.indices((self._camera.height, self._camera.width), dtype=np.float32)
        off_axis = (x / self._camera.width - 0.5) ** 2 + (y / self._camera.height - 0.5) ** 2
        return np.asarray(1.1 * np.exp(-2 * off_axis))

    def _in_infrared(self, values: np.ndarray, since_s: float) -> np.ndarray:
        """Dyes differ less in near infrared, and the exposure takes a moment to settle."""
        reflected = 0.1 + 0.8 * cv2.sqrt(np.abs(values[..., 0]))
        plane = reflected * self._lamp * np.float32(1 - 0.9 * np.exp(-since_s / 0.4))
        return np.dstack([plane] * values.shape[2])


def through_relay(frames: Iterable[Frame], scene: Scene) -> Iterator[Frame]:
    """Yields the frames as a relay passes them on, with the scene's HELD and LOOP faults.

    A relay that has lost its camera repeats the last image, or the last few seconds.
    """
    camera, random = scene.camera, scene.random(Stream.RELAY)
    faults = [fault for fault in camera.faults if fault.kind in (FaultKind.HELD, FaultKind.LOOP)]
    recent: deque[np.ndarray] = deque(maxlen=round(random.uniform(*_LOOP_S) * camera.fps))
    has_clock = any(fault.running_clock for fault in faults)
    clock = BurntIn(camera.width, camera.height, random)
    for frame in frames:
        active = (fault for fault in faults if fault.during[0] <= frame.stamp < fault.during[1])
        fault = next(active, None)
        if fault is None:
            recent.append(frame.image)
        elif fault.kind is FaultKind.LOOP:
            recent.rotate(-1)
        image = recent[-1]
        if image.dtype == np.uint8 and has_clock:
            image = clock.apply(image, frame.stamp)
        yield Frame(frame.stamp, image)
