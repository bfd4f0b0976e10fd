"""A drawn body that breathes."""

import numpy as np

from respiration_ros.simulation.drawing.cloth import paint_print
from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.drawing.sprite import Sprite, rigid, warped
from respiration_ros.simulation.people import body
from respiration_ros.simulation.people.postures import POSED_EXTENT, paint_posed_body
from respiration_ros.simulation.scene import Person

_INFANT_BUILD = 0.62  # the size of an infant's body, relative to an adult's with the same head


class DrawnTrunk:
    """A body's sprite, with the displacement fields of a breath and of clothes that slide."""

    def __init__(
        self, person: Person, kind: str, unit_px: float, skin: Material, random: np.random.Generator
    ) -> None:
        self._person = person
        build = _INFANT_BUILD if person.infant else 1.0
        self.unit_px = build * unit_px
        self.neck = rigid(shift=(0, 0.45 * (1 - build) * unit_px))
        extent = POSED_EXTENT if person.dress == "any" else body.BODY_EXTENT
        # Nothing far below the image's edge is ever seen, and painting it is slow.
        stays_upright = person.angle_deg == 0 and not person.moves
        lowest_y = (1.2 - person.y) / person.head / build if stays_upright else np.inf
        canvas = Painter(
            kind, (*extent[:3], min(extent[3], max(lowest_y, 1))), max(self.unit_px, 48)
        )
        if person.dress == "any":
            self.half_width = paint_posed_body(canvas, skin, random)
            if person.blanket or person.head_covered:
                blanket = body.paint_blanket(canvas, person, random)
                paint_print(canvas, blanket * random.random(), random.uniform(0.2, 0.7), random)
        else:
            self.half_width = body.paint_body(canvas, person, skin, random)
        self._sprite = Sprite(canvas, self.unit_px)

    def set_breath_field(self, chest_y: float, random: np.random.Generator) -> None:
        """Sets how each part moves for a breath of one pixel. It must be called before drawing.

        `chest_y` is where the chest rises most, in canvas units.
        """
        person, (x, y) = self._person, self._sprite.coordinates()
        if person.belly:
            # The belly comes toward the camera, which is seldom straight above it.
            y = y - random.uniform(1.7, 2.4)
            swell = np.exp(-((y / random.uniform(0.8, 1.5)) ** 2) - (x / 1.2) ** 4)[..., None]
            field = swell * (random.normal(0, 1, 2) + random.random() * np.dstack([x, 0.6 * y]))
            field /= np.linalg.norm(field, axis=2).max() + 1e-9
        else:
            rise = np.exp(-(((y - chest_y) / 1.1) ** 2) - (x / 1.25) ** 4)
            field = np.dstack([0.3 * x * rise, -rise])
        rigid_rise = np.dstack([0 * x, -np.clip(4.4 - self._sprite.coordinates()[1], 0, 1)])
        self._breath = (field + person.one_piece * (rigid_rise - field)).astype(np.float32)
        slides = [smooth_noise(random, x.shape, 0.7 * self.unit_px) for _ in "xy"]
        self._rumple = np.dstack(slides) * np.float32(0.03 * self.unit_px)

    def draw(self, image: np.ndarray, placement: np.ndarray, lift_px: float, rumple: float) -> None:
        """Draws the body, with its chest raised by `lift_px` and its clothes slid by `rumple`."""
        if rumple:
            field = self._breath * np.float32(lift_px) + self._rumple * np.float32(rumple)
            layer = warped(self._sprite.layer, field, 1)
        else:
            layer = warped(self._sprite.layer, self._breath, lift_px)
        self._sprite.draw(image, placement @ self.neck, layer)

    def draw_moving_part(self, mask: np.ndarray, placement: np.ndarray) -> None:
        """Sets `mask` to 1 where the body rises by more than a quarter of the breath's movement."""
        moving = self._sprite.layer[..., -1] * (self._breath[..., 1] < -0.25)
        self._sprite.draw(mask, placement @ self.neck, np.dstack([moving, moving]))
