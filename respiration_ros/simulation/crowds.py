"""Labelled single frames of people of every shape, pose and distance, for detectors."""

from collections.abc import Iterator

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.labels import Labelled
from respiration_ros.simulation import body, head
from respiration_ros.simulation.actor import true_regions
from respiration_ros.simulation.clutter import paint_clutter
from respiration_ros.simulation.painter import Painter, smooth_noise
from respiration_ros.simulation.processing import randomly_processed
from respiration_ros.simulation.scene import Person
from respiration_ros.simulation.sprite import Sprite, rigid

_TROUPE = 5  # people who share a run of frames, and so one side of a split
_FRAMES_A_TROUPE = 40


def labelled_frames(
    count: int, seed: int, width: int = 160, height: int = 128
) -> Iterator[Labelled]:
    for first in range(0, count, _FRAMES_A_TROUPE):
        random = np.random.default_rng([seed, first])
        kind = "thermal" if random.random() < 0.85 else "night"
        troupe = [_Figure(kind, random) for _ in range(_TROUPE)]
        for _ in range(min(_FRAMES_A_TROUPE, count - first)):
            values = paint_clutter(kind, width, height, random)
            boxes = _populate(values, troupe, random)
            yield Labelled(
                randomly_processed(values[..., 0], kind, random), boxes, f"{seed}-{first}"
            )


def _populate(
    values: np.ndarray, troupe: list["_Figure"], random: np.random.Generator
) -> tuple[tuple[str, Box], ...]:
    height, width = values.shape[:2]
    count = random.choice(6, p=[0.14, 0.5, 0.18, 0.08, 0.06, 0.04])
    largest = 0.85 if count == 1 else 0.45 if count == 2 else 0.22
    unit = height * np.exp(random.uniform(np.log(0.075), np.log(largest)))
    angle = random.choice([0, 90, -90, random.uniform(-180, 180)], p=[0.85, 0.06, 0.06, 0.03])
    level = random.uniform(0.08, 0.7) * height
    people: list[dict[str, Box]] = []
    for index in random.permutation(_TROUPE)[:count]:
        y = (
            level + random.normal(0, 0.4 * unit)
            if angle == 0
            else random.uniform(0.1, 0.9) * height
        )
        at = (random.uniform(0.03, 0.97) * width, float(np.clip(y, 0.2 * unit, 0.9 * height)))
        if any(
            np.linalg.norm(other["head"].centre - at) < 1.1 * unit
            for other in people
            if other["head"]
        ):
            continue
        placement = rigid(np.radians(angle + random.normal(0, 6)), at)
        before = values.copy()
        drawn = troupe[index].draw(values, placement, unit * random.uniform(0.85, 1.15), random)
        hidden = values != before
        for other in people:
            for name in ("head", "chest"):
                if (part := other[name].crop(hidden)).sum() > 0.65 * part.size:
                    other[name] = Box()
        people.append(drawn)
    return tuple(
        (name, seen)
        for person in people
        for name, box in person.items()
        if min((seen := box.clipped(values.shape)).width, seen.height) >= 4
    )


class _Figure:
    def __init__(self, kind: str, random: np.random.Generator) -> None:
        mask, glasses, blanket = random.random(3) < (0.12, 0.3, 0.08)
        person, skin = Person(mask=mask, glasses=glasses, blanket=blanket), head.random_skin(random)
        self._skin = float(skin.seen_by(kind)[0])
        self._facing = random.uniform(-0.24, 0.24) * (random.random() < 0.7)
        self._head, self._body = (
            Painter(kind, head.HEAD_EXTENT, 72),
            Painter(kind, body.BODY_EXTENT, 30),
        )
        head.paint_head(self._head, person, skin, random, self._facing)
        self._half_width = body.paint_body(self._body, person, skin, random, random.random() < 0.4)
        self._hand = Painter(kind, body.HAND_EXTENT, 24)
        body.paint_hand(self._hand, skin, random)

    def draw(
        self, values: np.ndarray, placement: np.ndarray, unit: float, random: np.random.Generator
    ) -> dict[str, Box]:
        # Narrow is somebody seen from the side; wide is somebody stout, or near the lens.
        build = np.diag(
            [random.choice([-1, 1]) * np.exp(random.normal(0, 0.2)), random.uniform(0.85, 1.1), 1]
        )
        neck = rigid(shift=(0, random.uniform(-0.22, 0.08) * unit))
        trunk = placement @ neck @ build
        self._draw_part(self._body, values, trunk, unit, random.uniform(0.1, 1.3), random)
        tilt = rigid(random.normal(0, 0.15), (self._facing * unit * random.uniform(0, 0.8), 0))
        face = placement @ tilt @ np.diag([random.uniform(0.9, 1.25), random.uniform(0.9, 1.1), 1])
        self._draw_part(self._head, values, face, unit, random.uniform(0.1, 1.6), random)
        if random.random() < 0.12:
            at = rigid(random.uniform(-1.5, 1.5), random.uniform((-1.2, 0.2), (1.2, 2)) * unit)
            self._draw_part(
                self._hand, values, placement @ at, unit * random.uniform(1, 1.8), 1, random
            )
        face_box, chest = (
            true_regions(face, unit, 1)[0],
            true_regions(trunk, unit, self._half_width)[1],
        )
        person = Box.holding(face_box.scaled(1.25), chest.scaled(1.15))
        return {"person": person, "head": face_box, "chest": chest}

    def _draw_part(
        self,
        canvas: Painter,
        values: np.ndarray,
        placement: np.ndarray,
        unit: float,
        contrast: float,
        random: np.random.Generator,
    ) -> None:
        """`contrast` scales how far hair, clothes and features are from bare skin."""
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
        sprite.draw(values, placement @ np.diag([unit / scale, unit / scale, 1]))
