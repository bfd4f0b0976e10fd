"""Backgrounds that mislead a detector: screens, heaters, warm seats, cloth and photographs."""

from collections.abc import Sequence

import cv2
import numpy as np

from respiration_ros.simulation.drawing.cloth import paint_creases, paint_print
from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.surroundings.backdrop import paint_seat


def paint_clutter(
    kind: str,
    width: int,
    height: int,
    ambient_c: float,
    photographs: Sequence[np.ndarray],
    random: np.random.Generator,
) -> np.ndarray:
    """Returns a random background of height x width x channels, for this kind of camera."""
    aspect = width / height
    canvas = Painter(kind, (0, 0, aspect, 1), height)
    canvas.fill(
        np.ones(canvas.shape, np.float32),
        Material(np.full(3, random.uniform(0.05, 0.8)), ambient_c),
    )
    density = random.uniform(0.1, 1) ** 1.5

    def blotches(blotch_size: np.ndarray, strength: float) -> None:
        noise = smooth_noise(random, canvas.shape, *(blotch_size * height))
        canvas.shade(noise, light=0.12 * strength, kelvin=strength)

    blotches(random.uniform(0.3, 1.5, 2), 2 * density)
    for _ in range(int(18 * density * random.random())):
        material = Material(np.full(3, random.random()), ambient_c + random.normal(0, 4 * density))
        canvas.fill(_random_shape(canvas, aspect, 0.5, random), material)
    if random.random() < 0.15:
        for blotch_size in (0.3, 0.12, 0.05, 0.02):
            blotches(
                blotch_size * random.uniform(0.5, 2, 2),
                random.uniform(1, 7) * blotch_size**0.5,
            )
    if photographs and random.random() < (0.22 if kind == "thermal" else 0.65):
        canvas.values[:] = (canvas.values + canvas.values.mean()) / 2
        canvas.shade(
            _random_crop(photographs, canvas.shape, random),
            light=0.4,
            kelvin=random.uniform(0.5, 4),
        )
    if random.random() < (0.08 if kind == "thermal" else 0.3):
        cloth = _random_shape(canvas, aspect, 3, random)
        paint_print(canvas, cloth, random.uniform(0.04, 0.25), random)
        paint_creases(canvas, cloth, random.uniform(0.1, 0.5), random)
    if random.random() < 0.2:
        x, y, head = random.uniform(0, aspect), random.uniform(0.1, 0.6), random.uniform(0.1, 0.4)
        paint_seat(canvas, x, y, head, random)
        imprint = canvas.ellipse(x, y + 1.8 * head, 0.8 * head, 1.1 * head, 0.2 * head)
        canvas.shade(imprint, light=0, kelvin=random.uniform(0, 7))
    for _ in range(random.choice([0, 0, 1, 2, 3, 6])):
        hot = _random_shape(canvas, aspect, random.uniform(0.08, 0.4), random)
        canvas.fill(hot, Material(np.ones(3), random.uniform(28, 40)))
        streaks = random.uniform(0.02, 0.2, 2) * height
        canvas.shade(
            hot * smooth_noise(random, canvas.shape, *streaks),
            light=0.1,
            kelvin=random.uniform(0, 2),
        )
    return canvas.values


def _random_crop(
    photographs: Sequence[np.ndarray], shape: tuple[int, int], random: np.random.Generator
) -> np.ndarray:
    """Returns part of a photograph, rotated, zoomed, perhaps inverted, and roughly standardised."""
    photograph = photographs[random.integers(len(photographs))]
    centre = random.uniform(0.2, 0.8, 2) * photograph.shape[::-1]
    zoom = np.exp(random.uniform(-0.6, 0.9))
    matrix = cv2.getRotationMatrix2D(centre.tolist(), random.uniform(0, 360), zoom)
    matrix[:, 2] += np.array(shape[::-1]) / 2 - centre
    part = cv2.warpAffine(photograph, matrix, shape[::-1], borderMode=cv2.BORDER_REFLECT)
    return (random.choice([-1, 1]) * (part - part.mean()) / (part.std() + 5)).astype(np.float32)


def _random_shape(
    canvas: Painter, aspect: float, largest: float, random: np.random.Generator
) -> np.ndarray:
    centre = random.uniform((0, 0), (aspect, 1))
    half = largest * np.exp(random.uniform(-2.5, -0.3, 2))
    soft, form = random.choice([0, 0, 0.01, 0.03]), random.integers(5)
    if form == 0:
        return canvas.ellipse(
            centre[0], centre[1], half[0], half[0] * random.uniform(0.5, 1.6), soft
        )
    if form == 1:
        return canvas.stroke(
            np.array([centre, centre + random.normal(0, 0.25, 2)]),
            random.uniform(0.005, 0.04),
            soft,
        )
    if form == 2:
        return canvas.polygon(centre + random.normal(0, half, (6, 2)), rounded=2, soft=soft)
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) + random.normal(0, 0.08, (4, 2))
    return canvas.polygon(centre + corners * half * (1, random.choice([1, 3])), soft=soft)
