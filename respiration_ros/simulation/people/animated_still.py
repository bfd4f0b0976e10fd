"""Makes a user's picture breathe."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.drawing.sprite import warped
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.scene import Scene, Still

# The picture's own scale is unknown, so a thermal one is given that of a room with a person in it.
_THERMAL_RANGE_C = (20.0, 36.0)


class AnimatedStill:
    """A picture whose chest moves and nostrils warm as the scene's first person breathes."""

    def __init__(self, scene: Scene, still: Still) -> None:
        self._person, self._thermal = scene.people[0], scene.camera.kind == "thermal"
        self._breaths = true_breaths(scene, 0)
        self._warmth = self._breaths.nostril_warmth()
        values = np.atleast_3d(still.image).astype(np.float32)
        if self._thermal:
            values = np.interp(values, (values.min(), values.max()), _THERMAL_RANGE_C)
        else:
            values = values / 255
        self._values = values.astype(np.float32)
        self._field = _bump(still.chest, values.shape) * np.array(still.up, np.float32)
        self._nostrils = _bump(still.nose.scaled(0.6), values.shape) * self._person.nostril_k

    def draw(self, image: np.ndarray, time: float) -> None:
        volume = np.interp(time, self._breaths.times, self._breaths.volume)
        image[:] = warped(self._values, self._field, float(self._person.chest_px * volume))
        if self._thermal:
            image += self._nostrils * float(np.interp(time, self._breaths.times, self._warmth))


def _bump(box: Box, shape: tuple[int, ...]) -> np.ndarray:
    """Returns height x width x 1 weights: 1 in the middle of the box, fading around its edge."""
    y, x = np.indices((*shape[:2], 1), dtype=np.float32)[:2]
    if not box:
        return 0 * x
    across, down = (x - box.centre[0]) / box.width, (y - box.centre[1]) / box.height
    return np.exp(-((1.9 * across) ** 4) - (1.9 * down) ** 4).astype(np.float32)
