"""One drawn person for single frames, who looks different each time they are drawn."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.drawing.painter import Painter, smooth_noise
from respiration_ros.simulation.drawing.sprite import Sprite, rigid, warped
from respiration_ros.simulation.people import body, head
from respiration_ros.simulation.people.actor import true_regions
from respiration_ros.simulation.people.head_variants import paint_extras, paint_profile
from respiration_ros.simulation.people.postures import (
    POSED_EXTENT,
    paint_open_hand,
    paint_posed_body,
)
from respiration_ros.simulation.scene import Person


class Figure:
    """A head, a body and a loose arm, which are painted once and distorted anew for each image."""

    def __init__(self, kind: str, random: np.random.Generator) -> None:
        mask, glasses, blanket, profile, posed = random.random(5) < (0.1, 0.25, 0.25, 0.22, 0.7)
        person, skin = Person(mask=mask, glasses=glasses, blanket=blanket), head.random_skin(random)
        self._skin = float(skin.seen_by(kind)[0])
        facing = random.uniform(-0.24, 0.24)
        self._facing = facing if random.random() < 0.7 else 0.0
        self._head = Painter(kind, head.HEAD_EXTENT, 72)
        if profile:
            paint_profile(self._head, skin, random)
        else:
            head.paint_head(self._head, person, skin, random, self._facing)
            paint_extras(self._head, self._facing, random)
        self._body = Painter(kind, POSED_EXTENT if posed else body.BODY_EXTENT, 26)
        self._half_width = (
            paint_posed_body(self._body, skin, random)
            if posed
            else body.paint_body(self._body, person, skin, random, random.random() < 0.4)
        )
        self._narrowed = 0.75 if profile else 1.0
        self._face_x = 0.1 if profile else 0.0  # from the side, the face is the head's front part
        self._arm = Painter(kind, (-0.7, -0.8, 0.7, 2), 30)
        cover = skin.toned(0.95, -1) if random.random() < 0.5 else body.random_cloth(random)
        self._arm.fill(self._arm.stroke([(0, 0.1), (random.normal(0, 0.2), 1.8)], 0.3), cover)
        paint_open_hand(self._arm, np.zeros(2), np.pi, skin, random)

    def draw(
        self, values: np.ndarray, placement: np.ndarray, unit: float, random: np.random.Generator
    ) -> dict[str, Box]:
        """Draws the person into `values`, and returns the boxes of "person", "head" and "chest".

        `placement` puts the centre of the face in the image, and `unit` is the head's height in
        pixels.
        """
        # A narrow body is seen from the side, and a wide one is stout or near the lens.
        body_width = random.choice([-1, 1]) * self._narrowed * np.exp(random.normal(0, 0.18))
        # A child's body is small in relation to its head.
        body_size = random.uniform(0.55, 0.85) if random.random() < 0.12 else 1.0
        build = np.diag([body_size * body_width, body_size * random.uniform(0.85, 1.15), 1])
        neck = (random.uniform(-0.22, 0.16) + 0.5 * (1 - body_size)) * unit
        trunk = placement @ rigid(random.normal(0, 0.08), (0, neck)) @ build
        self._draw_part(self._body, values, trunk, unit, random.uniform(0.1, 1.3), random)
        tilt = rigid(random.normal(0, 0.17), (self._facing * unit * random.uniform(0, 0.8), 0))
        face_width = random.choice([-1, 1]) * random.uniform(0.85, 1.25)
        face = placement @ tilt @ np.diag([face_width, random.uniform(0.9, 1.15), 1])
        self._draw_part(self._head, values, face, unit, random.uniform(0.1, 1.6), random)
        if random.random() < 0.12:
            at = rigid(random.uniform(-1.5, 1.5), random.uniform((-1.2, 0.3), (1.2, 2)) * unit)
            self.draw_arm(values, placement @ at, unit * random.uniform(1, 1.8), random)
        face_box = true_regions(face @ rigid(shift=(self._face_x * unit, 0)), unit, 1)[0]
        chest = true_regions(trunk, unit, self._half_width)[1]
        person = Box.union(face_box.scaled(1.25), chest.scaled(1.15))
        return {"person": person, "head": face_box, "chest": chest}

    def draw_arm(
        self, values: np.ndarray, placement: np.ndarray, unit: float, random: np.random.Generator
    ) -> None:
        self._draw_part(self._arm, values, placement, unit, 1, random)

    def _draw_part(
        self,
        canvas: Painter,
        values: np.ndarray,
        placement: np.ndarray,
        unit: float,
        contrast: float,
        random: np.random.Generator,
    ) -> None:
        """`contrast` scales how much hair, clothes and features differ from bare skin."""
        scale = min(unit, canvas.scale)
        sprite = Sprite(canvas, scale)
        layer = sprite.layer
        skin = self._skin * layer[..., 1]
        if canvas.kind != "thermal":
            contrast = 0.7 + 0.3 * contrast
        mottle = (
            smooth_noise(random, layer.shape, *random.uniform(0.1, 0.7, 2) * scale) * layer[..., 1]
        )
        layer[..., 0] = (
            skin
            + contrast * (layer[..., 0] - skin)
            + mottle * random.random() ** 2 * (1.2 if canvas.kind == "thermal" else 0.05)
        )
        # No real person is symmetric, or seen squarely.
        warp = np.dstack([smooth_noise(random, layer.shape, 0.6 * scale) for _ in "xy"])
        layer = warped(layer, warp, random.uniform(0, 0.06) * scale)
        sprite.draw(values, placement @ np.diag([unit / scale, unit / scale, 1]), layer)
