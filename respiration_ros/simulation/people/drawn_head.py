"""A drawn head that turns, nods, talks and breathes through its nose."""

import numpy as np

from respiration_ros.simulation.drawing.painter import Material, Painter
from respiration_ros.simulation.drawing.sprite import Sprite, rigid, warped
from respiration_ros.simulation.people import head
from respiration_ros.simulation.people.gestures import HeadPose
from respiration_ros.simulation.scene import Person


class DrawnHead:
    """A head's sprite, with the displacement fields that turn it, nod it and open its jaw."""

    def __init__(
        self, person: Person, kind: str, unit_px: float, skin: Material, random: np.random.Generator
    ) -> None:
        self._unit_px, self._thermal = unit_px, kind == "thermal"
        canvas = Painter(kind, head.HEAD_EXTENT, max(unit_px, 96))
        if person.face_down:
            head.paint_back_of_head(canvas, skin, random)
            nostrils = np.zeros(canvas.shape, np.float32)
        else:
            nostrils = head.paint_head(canvas, person, skin, random)
        self._sprite = Sprite(canvas, unit_px)
        self._nostrils = self._sprite.resampled(nostrils) * person.nostril_k
        x, y = self._sprite.coordinates()
        bulge = np.exp(-((x / 0.3) ** 2))
        self._yaw = np.dstack([0.13 * unit_px * bulge, 0 * x])
        self._pitch = np.dstack([0 * x, 0.06 * unit_px * bulge * np.exp(-((y / 0.45) ** 2))])
        self._jaw = np.dstack([0 * x, 0.05 * unit_px * bulge / (1 + np.exp((0.32 - y) / 0.02))])

    def draw(self, image: np.ndarray, neck: np.ndarray, pose: HeadPose, warmth: float) -> None:
        """Draws the head into `image`.

        `neck` is the placement of the head at rest, and `warmth` is from `Breaths.nostril_warmth`.
        """
        layer = self._sprite.layer
        if self._thermal:
            layer = layer.copy()
            layer[..., 0] += self._nostrils * warmth
        if pose.yaw or pose.pitch or pose.jaw:
            field = self._yaw * pose.yaw + self._pitch * pose.pitch + self._jaw * pose.jaw
            layer = warped(layer, field.astype(np.float32), 1)
        self._sprite.draw(image, neck @ rigid(0.1 * pose.yaw, pose.shift * self._unit_px), layer)
