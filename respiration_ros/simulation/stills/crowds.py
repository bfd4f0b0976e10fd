"""Labelled single images of people and of things that resemble them, for detectors."""

from collections.abc import Iterator, Sequence

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.labels import THERMAL_HEAD, TOY_HEAD, Labelled
from respiration_ros.simulation.camera.burnt_in import BurntIn
from respiration_ros.simulation.drawing.painter import Painter
from respiration_ros.simulation.drawing.sprite import Sprite, rigid
from respiration_ros.simulation.stills.clutter import paint_clutter
from respiration_ros.simulation.stills.figure import Figure
from respiration_ros.simulation.stills.processing import randomly_processed
from respiration_ros.simulation.surroundings.things import (
    THINGS,
    TOY_HEAD_RADIUS,
    TOY_HEAD_Y,
    paint_thing,
)

_WIDTH, _HEIGHT = 160, 128
# A group of people appears in a run of images, which all go to the same side of a train/test split.
_GROUP_SIZE = 5
_IMAGES_PER_GROUP = 40
_MAX_OCCLUDED_SHARE = 0.65  # a box with more of it covered loses its label


def labelled_frames(
    count: int, seed: int, photographs: Sequence[np.ndarray] = ()
) -> Iterator[Labelled]:
    """Yields `count` thermal or night images, 128 x 160 in 8-bit grey, with their boxes in pixels.

    The classes are person, head, chest, THERMAL_HEAD and TOY_HEAD. Parts of `photographs`, which
    must be grey and show no people, become backgrounds.
    """
    for first in range(0, count, _IMAGES_PER_GROUP):
        random = np.random.default_rng([seed, first])
        kind = "thermal" if random.random() < 0.68 else "night"
        ambient_c = random.uniform(12, 27) if random.random() < 0.9 else random.uniform(27, 32)
        group = [Figure(kind, random) for _ in range(_GROUP_SIZE)]
        names = list(THINGS)
        if kind != "thermal":
            names += ["soft_toy"] * 3  # A toy's face misleads only a camera that sees light.
        things = [(name, paint_thing(name, kind, ambient_c, 56, random)) for name in names]
        for _ in range(min(_IMAGES_PER_GROUP, count - first)):
            values = paint_clutter(kind, _WIDTH, _HEIGHT, ambient_c, photographs, random)
            toys = _draw_things(values, things, group[0], random)
            without_people = values.copy()
            boxes = _draw_people(values, group, random)
            if kind == "thermal":
                boxes += tuple((THERMAL_HEAD, box) for name, box in boxes if name == "head")
            else:
                boxes += tuple(
                    (TOY_HEAD, box) for box in toys if _is_visible(box, values != without_people)
                )
            image = randomly_processed(values[..., 0], kind, random)
            if random.random() < 0.2:
                image = BurntIn(_WIDTH, _HEIGHT, random).apply(image)
            yield Labelled(image, boxes, f"{seed}-{first}")


def _draw_things(
    values: np.ndarray,
    things: list[tuple[str, Painter]],
    arm_owner: Figure,
    random: np.random.Generator,
) -> list[Box]:
    """Draws some things and perhaps a lone arm, and returns the visible heads of soft toys."""

    def anywhere(rotation: float) -> np.ndarray:
        return rigid(rotation, random.uniform((0, 0), (_WIDTH, _HEIGHT)))

    toys: list[Box] = []
    for index in random.permutation(len(things))[: random.choice([0, 0, 1, 1, 2, 3, 5])]:
        name, canvas = things[index]
        half = _HEIGHT * np.exp(random.uniform(np.log(0.08), np.log(0.8)))
        rotation = random.normal(0, 0.1) if random.random() < 0.7 else random.uniform(-np.pi, np.pi)
        scale = min(half, canvas.scale)
        stretch = np.diag([*(half / scale * np.exp(random.normal(0, 0.12, 2))), 1])
        placement, before = anywhere(rotation) @ stretch, values.copy()
        Sprite(canvas, scale).draw(values, placement)
        toys = [box for box in toys if _is_visible(box, values != before)]
        if name == "soft_toy":
            centre, radius = placement[:2] @ (0, TOY_HEAD_Y * scale, 1), TOY_HEAD_RADIUS * half
            toys.append(Box.around(np.array([centre - radius, centre + radius])))
    if random.random() < 0.15:
        unit = _HEIGHT * random.uniform(0.1, 0.7)
        arm_owner.draw_arm(values, anywhere(random.uniform(-np.pi, np.pi)), unit, random)
    return [clipped for box in toys if (clipped := box.clipped(values.shape)).area > 0.4 * box.area]


def _is_visible(box: Box, occluded: np.ndarray) -> bool:
    part = box.crop(occluded)
    return bool(part.sum() <= _MAX_OCCLUDED_SHARE * part.size)


def _draw_people(
    values: np.ndarray, group: list[Figure], random: np.random.Generator
) -> tuple[tuple[str, Box], ...]:
    """Draws up to five of the group, and returns the class and box of each part to be labelled."""
    count = random.choice(6, p=[0.17, 0.47, 0.18, 0.08, 0.06, 0.04])
    largest = 1.1 if count == 1 else 0.5 if count == 2 else 0.24
    unit = _HEIGHT * np.exp(random.uniform(np.log(0.075), np.log(largest)))
    angle = random.choice([0, 90, -90, random.uniform(-180, 180)], p=[0.8, 0.07, 0.07, 0.06])
    head_y = random.uniform(0.05, 0.75) * _HEIGHT
    people: list[dict[str, Box]] = []
    for number, index in enumerate(random.permutation(_GROUP_SIZE)[:count]):
        size, y = unit * random.uniform(0.85, 1.15), head_y + random.normal(0, 0.4 * unit)
        if number < count - 1 and random.random() < 0.2:
            size = max(size * random.uniform(0.25, 0.7), 0.07 * _HEIGHT)
        if angle or size < 0.7 * unit:
            y = random.uniform(0.1, 0.95) * _HEIGHT
        at = (random.uniform(0.01, 0.99) * _WIDTH, float(np.clip(y, 0.1 * size, 0.95 * _HEIGHT)))
        if any(
            np.linalg.norm(other["head"].centre - at) < 0.9 * size
            for other in people
            if other["head"]
        ):
            continue
        placement = rigid(np.radians(angle + random.normal(0, 7)), at)
        before = values.copy()
        drawn = group[index].draw(values, placement, size, random)
        occluded = values != before
        for other in people:
            for name in ("head", "chest"):
                if not _is_visible(other[name], occluded):
                    other[name] = Box()
        people.append(drawn)
    return tuple(
        (name, clipped)
        for person in people
        for name, box in person.items()
        if min((clipped := box.clipped(values.shape)).width, clipped.height) >= 4
    )
