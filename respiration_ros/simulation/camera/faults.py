"""What goes wrong before a lens, and between a camera and whoever reads it."""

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
from respiration_ros.simulation.motions import presence
from respiration_ros.simulation.scene import FaultKind, Scene
from respiration_ros.simulation.surroundings.backdrop import AMBIENT_C, paint_backdrop

TURN_S = 4.0
# How long each swing of the camera takes, and how far it goes, in widths of the image.
_SWINGS = {
    FaultKind.KNOCK: ((0.2, 0.7), (0.5, 1.3)),
    FaultKind.NUDGE: ((0.2, 0.5), (0.01, 0.05)),
    FaultKind.TURN: ((TURN_S, TURN_S), (1.3, 2.0)),
}
_LOOP_S = (4.0, 15.0)


class OpticalFaults:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._camera = scene, scene.camera

    def seen(self, values: np.ndarray, time: float) -> np.ndarray:
        for number, fault in enumerate(self._camera.faults):
            if time < fault.during[0]:
                continue
            if fault.kind in _SWINGS:
                random = self._scene.random(15, number)
                lasting_s, widths = (random.uniform(*span) for span in _SWINGS[fault.kind])
                turn = random.uniform(-0.3, 0.3) * (fault.kind is not FaultKind.TURN)
                reach = widths * random.choice([-1, 1]) * presence(time, fault.during, lasting_s)
                values = self._swung(values, reach, turn)
            elif fault.kind is FaultKind.LIGHTS_OUT:
                values = values * np.float32(1 - 0.99 * presence(time, fault.during, 0.2))
            elif fault.kind is FaultKind.CLOTH:
                rows = round(len(values) * presence(time, fault.during, 0.8))
                values = np.concatenate([self._cloth[len(values) - rows :], values[rows:]])
            elif fault.kind is FaultKind.NIGHT_VISION:
                values = self._by_infrared(values, time - fault.during[0])
        return values

    def _swung(self, values: np.ndarray, widths: float, turn: float) -> np.ndarray:
        if not widths:
            return values
        height, width = values.shape[:2]
        matrix = rigid(turn * widths, (widths * width, 0.3 * turn * widths * height))[:2]
        around = cv2.warpAffine(self._room, matrix, (width, height), borderMode=cv2.BORDER_REFLECT)
        cv2.warpAffine(values, matrix, (width, height), around, borderMode=cv2.BORDER_TRANSPARENT)
        return np.asarray(around).reshape(values.shape)

    @cached_property
    def _room(self) -> np.ndarray:
        """What lies beyond the edges of the picture."""
        room = replace(self._scene, setting="room", things=0)
        return paint_backdrop(room, self._scene.random(16))

    @cached_property
    def _cloth(self) -> np.ndarray:
        """Far out of focus."""
        camera, random = self._camera, self._scene.random(17)
        shading = smooth_noise(random, (camera.height, camera.width), camera.height / 3)
        lit = random.uniform(0.03, 0.5) * np.exp(0.2 * shading)
        plane = AMBIENT_C + 0.3 * shading if camera.kind == "thermal" else lit
        return np.dstack([plane] * (3 if camera.kind == "colour" else 1)).astype(np.float32)

    @cached_property
    def _lamp(self) -> np.ndarray:
        """A camera's own infrared lamp is brightest in the middle."""
        y, x = np.indices((self._camera.height, self._camera.width), dtype=np.float32)
        off_axis = (x / self._camera.width - 0.5) ** 2 + (y / self._camera.height - 0.5) ** 2
        return np.asarray(1.1 * np.exp(-2 * off_axis))

    def _by_infrared(self, values: np.ndarray, since_s: float) -> np.ndarray:
        """Dyes differ less in near infrared, and the exposure takes a moment to settle."""
        reflected = 0.1 + 0.8 * cv2.sqrt(np.abs(values[..., 0]))
        plane = reflected * self._lamp * np.float32(1 - 0.9 * np.exp(-since_s / 0.4))
        return np.dstack([plane] * values.shape[2])


def through_relay(frames: Iterable[Frame], scene: Scene) -> Iterator[Frame]:
    """A relay that has lost its camera holds the last picture, or plays the last seconds again."""
    camera, random = scene.camera, scene.random(18)
    faults = [one for one in camera.faults if one.kind in (FaultKind.HELD, FaultKind.LOOP)]
    kept: deque[np.ndarray] = deque(maxlen=round(random.uniform(*_LOOP_S) * camera.fps))
    clock = BurntIn(camera.width, camera.height, random)
    for frame in frames:
        fault = next((one for one in faults if one.during[0] <= frame.stamp < one.during[1]), None)
        if fault is None:
            kept.append(frame.image)
        elif fault.kind is FaultKind.LOOP:
            kept.rotate(-1)
        image = kept[-1]
        if image.dtype == np.uint8 and any(one.running_clock for one in faults):
            image = clock.onto(image, frame.stamp)
        yield Frame(frame.stamp, image)
