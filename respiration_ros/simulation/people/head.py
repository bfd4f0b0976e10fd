"""Paints a head. The unit is head height, the origin the face's centre, and y points down."""

import numpy as np

from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.scene import Person

HEAD_EXTENT = (-0.7, -0.8, 0.7, 1.0)
_NOSE_Y = 0.18


def random_skin(random: np.random.Generator) -> Material:
    tone = random.uniform(0, 1) ** 1.5
    colour = (1 - tone) * np.array([0.9, 0.7, 0.6]) + tone * np.array([0.45, 0.29, 0.21])
    return Material(colour, random.uniform(33.0, 35.0))


def paint_head(
    canvas: Painter,
    person: Person,
    skin: Material,
    random: np.random.Generator,
    facing: float = 0.0,
) -> np.ndarray:
    """Paints a face, and returns the mask of where breathing changes its temperature.

    `facing` shifts the features sideways, as if the head were turned.
    """
    half_width = random.uniform(0.33, 0.39)
    hair = Material(random.uniform(0.05, 0.4) * np.array([1, 0.75, 0.55]), random.uniform(25, 31))
    if random.random() < 0.35:
        length = random.uniform(0.4, 0.95)
        outline = [(-0.45, -0.62), (0.45, -0.62), (0.55, length), (0.2, length), (0.2, 0.2)]
        outline += [(-x, y) for x, y in outline[:1:-1]]
        canvas.fill(canvas.polygon(outline, rounded=2), hair)
    for side in (-1, 1):
        ear = canvas.ellipse(side * half_width - 0.2 * facing, 0.04, 0.055, 0.11)
        canvas.fill(ear, skin.toned(0.8, -2))
    jaw = random.uniform(0.72, 0.95) * half_width
    right = [
        (0.6 * half_width, -0.53),
        (1.04 * half_width, -0.28),
        (1.02 * half_width, 0.08),
        (jaw, 0.38),
        (0.1, 0.54),
    ]
    face = canvas.polygon(right + [(-x, y) for x, y in right[::-1]], rounded=3)
    canvas.fill(face, skin)
    canvas.shade_edges(face, 0.08, light=0.4, kelvin=1.5)
    canvas.shade(
        face * smooth_noise(random, canvas.shape, 0.12 * canvas.scale), light=0.02, kelvin=0.2
    )

    _paint_eyes(canvas, skin, hair, facing, random)
    breath_mask = _paint_nose_and_mouth(canvas, person, skin, facing, random)
    if random.random() < 0.15:
        beard = canvas.ellipse(facing, 0.47, 0.27, 0.11, 0.03)
        canvas.shade(beard * face, light=-0.55, kelvin=-2.5)
    if random.random() < 0.92:
        _paint_hair(canvas, hair, half_width, random)
    if person.mask:
        outline = [
            (-half_width, 0.1),
            (facing, 0.02),
            (half_width, 0.1),
            (jaw, 0.46),
            (0, 0.58),
            (-jaw, 0.46),
        ]
        cloth = Material((0.6, 0.75, 0.85), random.uniform(27, 31))
        canvas.fill(canvas.polygon(outline, rounded=1), cloth)
        breath_mask = 2 * canvas.ellipse(facing, 0.28, 0.14, 0.12, 0.05)
        canvas.shade(breath_mask, light=0.03, kelvin=1.0)
    if person.glasses:
        _paint_glasses(canvas, half_width, facing, random)
    return breath_mask


def paint_back_of_head(canvas: Painter, skin: Material, random: np.random.Generator) -> None:
    half_width, tone = random.uniform(0.36, 0.44), random.uniform(0.15, 0.9)
    canvas.fill(
        canvas.ellipse(random.choice([-half_width, half_width]), 0.05, 0.06, 0.11),
        skin.toned(0.8, -2),
    )
    skull = canvas.ellipse(0, -0.03, half_width, 0.55)
    canvas.fill(skull, skin.toned(tone, -random.uniform(0.5, 5)))
    canvas.shade_edges(skull, 0.1, light=0.4, kelvin=1.5)
    strands = smooth_noise(random, canvas.shape, 0.2 * canvas.scale, 0.03 * canvas.scale)
    canvas.shade(skull * strands, light=0.15, kelvin=0.4)


def _paint_eyes(
    canvas: Painter, skin: Material, hair: Material, facing: float, random: np.random.Generator
) -> None:
    apart = random.uniform(0.14, 0.165)
    for side in (-1, 1):
        x = facing + side * apart
        canvas.shade(canvas.ellipse(x, -0.04, 0.1, 0.06, 0.025), light=-0.3, kelvin=0.4)
        canvas.shade(
            canvas.ellipse(x - side * 0.08, -0.02, 0.03, 0.04, 0.02), light=-0.1, kelvin=1.2
        )
        canvas.shade(
            canvas.ellipse(x + side * 0.04, 0.15, 0.08, 0.08, 0.04), light=0.1, kelvin=-1.0
        )
        canvas.fill(
            canvas.ellipse(x, -0.025, 0.06, 0.021), Material((0.8, 0.78, 0.75), skin.celsius - 0.6)
        )
        canvas.fill(
            canvas.ellipse(x, -0.027, 0.024, 0.022), Material((0.1, 0.07, 0.05), skin.celsius - 1.2)
        )
        lid = [(x - 0.065, -0.025), (x - 0.02, -0.05), (x + 0.02, -0.05), (x + 0.065, -0.025)]
        canvas.fill(canvas.stroke(lid, 0.012), skin.toned(0.25, -1.5))
        brow = [(x - side * 0.08, -0.11), (x + side * 0.02, -0.135), (x + side * 0.1, -0.105)]
        canvas.fill(canvas.stroke(brow, 0.028, 0.008), Material(hair.colour, skin.celsius - 2.2))


def _paint_nose_and_mouth(
    canvas: Painter, person: Person, skin: Material, facing: float, random: np.random.Generator
) -> np.ndarray:
    """Returns the mask of where breathing changes the temperature."""
    x = 1.3 * facing
    ridge = canvas.polygon([(facing, -0.04), (x + 0.075, _NOSE_Y), (x - 0.075, _NOSE_Y)], soft=0.02)
    canvas.shade(ridge, light=0.18, kelvin=-random.uniform(0.8, person.coldest_nose_k))
    nostrils = np.zeros(canvas.shape, np.float32)
    for side in (-1, 1):
        flank = [(facing + side * 0.05, 0.02), (x + side * 0.09, _NOSE_Y - 0.01)]
        canvas.shade(canvas.stroke(flank, 0.02, 0.018), light=-0.35, kelvin=0.3)
        nostrils += canvas.ellipse(x + side * 0.042, _NOSE_Y + 0.01, 0.03, 0.018, 0.01)
    canvas.shade(nostrils, light=-0.65, kelvin=-1.2)
    width = random.uniform(0.11, 0.14)
    canvas.fill(
        canvas.ellipse(facing, 0.315, width, 0.035, 0.008), skin.toned((0.85, 0.62, 0.65), -0.7)
    )
    parting = [(facing - width, 0.305), (facing, 0.315), (facing + width, 0.305)]
    canvas.shade(canvas.stroke(parting, 0.012, 0.005), light=-0.6, kelvin=1.6)
    canvas.shade(canvas.ellipse(facing, 0.385, 0.07, 0.015, 0.015), light=-0.25, kelvin=-0.7)
    return nostrils + 0.3 * canvas.ellipse(x, _NOSE_Y + 0.04, 0.08, 0.035, 0.02)


def _paint_hair(
    canvas: Painter, hair: Material, half_width: float, random: np.random.Generator
) -> None:
    top, hairline = -random.uniform(0.57, 0.68), -random.uniform(0.24, 0.38)
    wide = half_width + random.uniform(0.03, 0.09)
    outline = [(-half_width, 0.02), (-wide, -0.2), (-0.8 * wide, top + 0.04), (0, top - 0.02)]
    outline += [
        (0.8 * wide, top + 0.04),
        (wide, -0.2),
        (half_width, 0.02),
        (0.78 * half_width, hairline + 0.04),
    ]
    outline += [
        (random.uniform(-0.15, 0.15), hairline - 0.04),
        (-0.78 * half_width, hairline + 0.04),
    ]
    mask = canvas.polygon(outline, rounded=2, soft=0.012)
    canvas.fill(mask, hair)
    strands = smooth_noise(random, canvas.shape, 0.2 * canvas.scale, 0.03 * canvas.scale)
    canvas.shade(mask * strands, light=0.2, kelvin=0.5)


def _paint_glasses(
    canvas: Painter, half_width: float, facing: float, random: np.random.Generator
) -> None:
    rim = Material((0.06, 0.06, 0.07), random.uniform(24, 28))
    rx, ry = random.uniform(0.11, 0.135), random.uniform(0.06, 0.1)
    for side in (-1, 1):
        x = facing + side * 0.16
        lens = canvas.ellipse(x, -0.015, rx, ry)
        # Glass is opaque to thermal cameras.
        if canvas.kind != "thermal":
            lens = np.maximum(lens - canvas.ellipse(x, -0.015, rx - 0.02, ry - 0.02), 0)
        canvas.fill(lens, rim)
        canvas.fill(canvas.stroke([(x + side * rx, -0.04), (side * half_width, -0.05)], 0.02), rim)
    canvas.fill(canvas.stroke([(facing - 0.04, -0.04), (facing + 0.04, -0.04)], 0.02), rim)
