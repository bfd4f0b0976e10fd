"""Paints a body and what is held in front of it, in the units of `head.py`."""

import numpy as np

from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.scene import Person

BODY_EXTENT = (-1.7, -0.9, 1.7, 6.4)
HAND_EXTENT = (-0.6, -0.6, 1.8, 1.4)
BOARD_EXTENT = (-1.5, -0.2, 1.5, 3.4)
_SHOULDER_Y = 0.88
HIP_Y = 2.9


def random_cloth(random: np.random.Generator) -> Material:
    return Material(
        random.uniform(0.15, 0.6) + random.uniform(-0.13, 0.2, 3), random.uniform(26.5, 31)
    )


def paint_body(
    canvas: Painter,
    person: Person,
    skin: Material,
    random: np.random.Generator,
    gesturing: bool = False,
) -> float:
    """Paints a body in plain clothes, and returns half the width of its shoulders."""
    half_width, waist = random.uniform(0.76, 0.95), random.uniform(0.6, 0.8)
    shirt, trousers = random_cloth(random), random_cloth(random).toned(0.6, -1)
    fold_strength = 1.0
    if person.dress == "plain":
        shirt, fold_strength = shirt.toned(0.25), 0.15
    for side in (-1, 1):
        leg = [(side * 0.35, HIP_Y), (side * 0.42, 4.6), (side * 0.36, 6.0)]
        canvas.fill(canvas.stroke(leg, 0.62), trousers)
    neck = canvas.rectangle(-0.2, 0.2, 0.2, 1.05)
    canvas.fill(neck, skin.toned(0.85, 0.2))

    right = [
        (0.2, 0.6),
        (0.5, 0.7),
        (half_width + 0.08, 0.8),
        (half_width - 0.04, 1.6),
        (waist, 2.4),
    ]
    right += [(waist + 0.05, HIP_Y + 0.1), (waist, HIP_Y + 0.2)]
    trunk = canvas.polygon(right + [(-x, y) for x, y in right[::-1]], rounded=2)
    canvas.fill(trunk, shirt)
    canvas.shade_edges(trunk, 0.15, light=0.3, kelvin=1.2)
    paint_folds(canvas, fold_strength * trunk, random)
    collar = canvas.ellipse(0, 0.6, 0.22, random.uniform(0.15, 0.36))
    canvas.fill(collar, skin.toned(0.85, 0.2))
    canvas.shade(canvas.ellipse(0, 0.55, 0.2, 0.08, 0.04), light=-0.4, kelvin=-0.8)
    if random.random() < 0.4:
        canvas.shade(canvas.stroke([(0, 1.0), (0, HIP_Y)], 0.05), light=-0.4, kelvin=-1.2)

    short_sleeves = random.random() < 0.4
    for side in (-1, 1):
        shoulder = (side * (half_width - 0.08), _SHOULDER_Y + 0.13)
        elbow = (side * (half_width + random.uniform(0.1, 0.3)), 2.1)
        wrist = (side * random.uniform(0.5, 1.1), 3.05)
        if gesturing:
            wrist = (side * random.uniform(-0.4, 1.4), random.uniform(0.9, 3.0))
        upper, lower = canvas.stroke([shoulder, elbow], 0.4), canvas.stroke([elbow, wrist], 0.3)
        canvas.fill(lower, skin.toned(0.95, -1) if short_sleeves else shirt)
        canvas.fill(upper, shirt)
        canvas.shade_edges(np.maximum(upper, lower), 0.08, light=0.3, kelvin=0.8)
        paint_folds(canvas, fold_strength * upper, random)
        canvas.fill(canvas.ellipse(wrist[0], wrist[1] + 0.22, 0.16, 0.28), skin.toned(1, -2))
    if person.blanket or person.head_covered:
        paint_blanket(canvas, person, random)
    return half_width


def paint_blanket(canvas: Painter, person: Person, random: np.random.Generator) -> np.ndarray:
    """Paints a blanket over the body, or over the head too, and returns its mask."""
    top = -0.8 if person.head_covered else random.uniform(0.9, 1.3)
    outline = [(-1.5, top), (0, top), (1.5, top), (1.6, top + 1), (1.6, 6.3), (-1.6, 6.3)]
    blanket = canvas.polygon([*outline, (-1.6, top + 1)], rounded=1)
    canvas.fill(blanket, Material(random_cloth(random).colour, random.uniform(24, 26.5)))
    canvas.shade(canvas.ellipse(0, 2, 0.8, 1.6, 0.3) * blanket, light=0.15, kelvin=1.5)
    paint_folds(canvas, blanket, random)
    return blanket


def paint_hand(canvas: Painter, skin: Material, random: np.random.Generator) -> None:
    sleeve = canvas.stroke([(0.35, 0.22), (1.5, 1.05)], 0.32)
    canvas.fill(sleeve, random_cloth(random))
    paint_folds(canvas, sleeve, random)
    canvas.fill(canvas.ellipse(0.08, 0.04, 0.24, 0.19), skin.toned(1, -1))
    for spread in np.linspace(-0.3, 0.15, 4):
        canvas.fill(
            canvas.stroke([(0, spread / 3), (-0.45, spread - 0.1)], 0.07), skin.toned(0.95, -2)
        )


def paint_board(canvas: Painter, random: np.random.Generator) -> None:
    board = canvas.rectangle(-1.4, -0.1, 1.4, 3.3)
    canvas.fill(board, Material((0.7, 0.62, 0.5), 23.5))
    canvas.shade(smooth_noise(random, canvas.shape, 0.2 * canvas.scale), light=0.15, kelvin=0.5)


def paint_folds(canvas: Painter, cloth: np.ndarray, random: np.random.Generator) -> None:
    for down, across, strength in ((0.6, 0.16, 1.0), (0.15, 0.5, 0.7), (0.06, 0.06, 0.25)):
        folds = smooth_noise(random, canvas.shape, down * canvas.scale, across * canvas.scale)
        strength *= random.uniform(0.5, 1.2)
        canvas.shade(cloth * folds, light=0.1 * strength, kelvin=0.5 * strength)
