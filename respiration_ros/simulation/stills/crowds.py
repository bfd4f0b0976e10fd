"""Labelled single frames of people and of things like them, for detectors."""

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
_TROUPE = 5  # people who share a run of frames, and so one side of a split
_FRAMES_A_TROUPE = 40


def labelled_frames(
    count: int, seed: int, photographs: Sequence[np.ndarray] = ()
) -> Iterator[Labelled]:
    """`photographs` are grey and hold no people; parts of them become backgrounds."""
    for first in range(0, count, _FRAMES_A_TROUPE):
        random = np.random.default_rng([seed, first])
        kind = "thermal" if random.random() < 0.68 else "night"
        ambient_c = random.uniform(12, 27) if random.random() < 0.9 else random.uniform(27, 32)
        troupe = [Figure(kind, random) for _ in range(_TROUPE)]
        names = [*THINGS, *["soft_toy"] * (0 if kind == "thermal" else 3)]
        things = [(name, paint_thing(name, kind, ambient_c, 56, random)) for name in names]
        for _ in range(min(_FRAMES_A_TROUPE, count - first)):
            values = paint_clutter(kind, _WIDTH, _HEIGHT, ambient_c, photographs, random)
            toys = _furnish(values, things, troupe[0], random)
            furnished = values.copy()
            boxes = _populate(values, troupe, random)
            if kind == "thermal":
                boxes += tuple((THERMAL_HEAD, box) for name, box in boxes if name == "head")
            else:
                boxes += tuple((TOY_HEAD, box) for box in toys if _shows(box, values != furnished))
            image = randomly_processed(values[..., 0], kind, random)
            if random.random() < 0.2:
                image = BurntIn(_WIDTH, _HEIGHT, random).onto(image)
            yield Labelled(image, boxes, f"{seed}-{first}")


def _furnish(
    values: np.ndarray,
    things: list[tuple[str, Painter]],
    reaching: Figure,
    random: np.random.Generator,
) -> list[Box]:
    """Returns the heads of the soft toys."""

    def anywhere(turn: float) -> np.ndarray:
        return rigid(turn, random.uniform((0, 0), (_WIDTH, _HEIGHT)))

    toys: list[Box] = []
    for index in random.permutation(len(things))[: random.choice([0, 0, 1, 1, 2, 3, 5])]:
        name, canvas = things[index]
        half = _HEIGHT * np.exp(random.uniform(np.log(0.08), np.log(0.8)))
        turn = random.normal(0, 0.1) if random.random() < 0.7 else random.uniform(-np.pi, np.pi)
        scale = min(half, canvas.scale)
        stretch = np.diag([*(half / scale * np.exp(random.normal(0, 0.12, 2))), 1])
        placement, before = anywhere(turn) @ stretch, values.copy()
        Sprite(canvas, scale).draw(values, placement)
        toys = [box for box in toys if _shows(box, values != before)]
        if name == "soft_toy":
            centre, reach = placement[:2] @ (0, TOY_HEAD_Y * scale, 1), TOY_HEAD_RADIUS * half
            toys.append(Box.around(np.array([centre - reach, centre + reach])))
    if random.random() < 0.15:
        unit = _HEIGHT * random.uniform(0.1, 0.7)
        reaching.draw_arm(values, anywhere(random.uniform(-np.pi, np.pi)), unit, random)
    return [seen for box in toys if (seen := box.clipped(values.shape)).area > 0.4 * box.area]


def _shows(box: Box, hidden: np.ndarray) -> bool:
    part = box.crop(hidden)
    return bool(part.sum() <= 0.65 * part.size)


def _populate(
    values: np.ndarray, troupe: list[Figure], random: np.random.Generator
) -> tuple[tuple[str, Box], ...]:
    count = random.choice(6, p=[0.17, 0.47, 0.18, 0.08, 0.06, 0.04])
    largest = 1.1 if count == 1 else 0.5 if count == 2 else 0.24
    unit = _HEIGHT * np.exp(random.uniform(np.log(0.075), np.log(largest)))
    angle = random.choice([0, 90, -90, random.uniform(-180, 180)], p=[0.8, 0.07, 0.07, 0.06])
    level = random.uniform(0.05, 0.75) * _HEIGHT
    people: list[dict[str, Box]] = []
    for number, index in enumerate(random.permutation(_TROUPE)[:count]):
        size, y = unit * random.uniform(0.85, 1.15), level + random.normal(0, 0.4 * unit)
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
        drawn = troupe[index].draw(values, placement, size, random)
        hidden = values != before
        for other in people:
            for name in ("head", "chest"):
                if not _shows(other[name], hidden):
                    other[name] = Box()
        people.append(drawn)
    return tuple(
        (name, seen)
        for person in people
        for name, box in person.items()
        if min((seen := box.clipped(values.shape)).width, seen.height) >= 4
    )
