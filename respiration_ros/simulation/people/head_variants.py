"""Paints heads from the side, and what people wear on them, in the units of `head.py`."""

import numpy as np

from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.people.body import random_cloth


def paint_profile(canvas: Painter, skin: Material, random: np.random.Generator) -> None:
    """Paints a head that looks to the right."""
    nose, chin = random.uniform(0.42, 0.52), random.uniform(0.26, 0.38)
    outline = [(-0.3, -0.56), (0.3, -0.56), (0.38, -0.15), (0.34, -0.02), (nose, 0.17), (0.35, 0.2)]
    outline += [(0.38, 0.32), (chin, 0.55), (0.05, 0.48), (-0.28, 0.4), (-0.52, -0.1)]
    face = canvas.polygon(outline, rounded=2)
    canvas.fill(face, skin)
    canvas.shade_edges(face, 0.06, light=0.4, kelvin=1.2)
    for x, y, rx, ry, light, kelvin in (
        (0.25, -0.03, 0.06, 0.03, -0.6, 0.6),
        (0.26, -0.12, 0.09, 0.02, -0.6, -1.8),
        (0.39, 0.14, 0.06, 0.07, 0.1, -random.uniform(0.5, 4)),
        (0.3, 0.32, 0.07, 0.02, -0.5, -0.8),
        (0.15, 0.17, 0.1, 0.1, 0.1, -1.0),
    ):
        canvas.shade(canvas.ellipse(x, y, rx, ry, 0.015), light=light, kelvin=kelvin)
    hair = Material(np.full(3, random.uniform(0.05, 0.5)), random.uniform(25, 32.5))
    nape, hairline = random.uniform(0.1, 0.8), -random.uniform(0.28, 0.45)
    cap = [
        (0.36, hairline),
        (0.3, -0.66),
        (-0.4, -0.68),
        (-0.62, -0.1),
        (-0.42, nape),
        (-0.2, 0.15),
    ]
    canvas.fill(canvas.polygon([*cap, (0.05, -0.05), (0.1, hairline)], rounded=2, soft=0.015), hair)
    canvas.fill(canvas.ellipse(-0.1, 0.06, 0.06, 0.11), skin.toned(0.8, -random.uniform(0, 3)))
    canvas.shade(canvas.ellipse(-0.08, 0.07, 0.025, 0.04), light=-0.5, kelvin=2)
    if random.random() < 0.3:
        rim = Material((0.06, 0.06, 0.07), random.uniform(23, 28))
        canvas.fill(canvas.stroke([(-0.1, -0.04), (0.35, -0.05)], 0.03), rim)
        canvas.fill(canvas.ellipse(0.33, -0.01, random.uniform(0.03, 0.12), 0.09), rim)


def paint_extras(canvas: Painter, facing: float, random: np.random.Generator) -> None:
    """Makes a head's skin uneven, and now and then adds a beard, sunglasses, a cap or a hood."""
    beard, sunglasses, cap, hood = random.random(4) < (0.2, 0.12, 0.1, 0.08)
    cloth = random_cloth(random).toned(1, -random.uniform(0, 4))
    if beard:
        jaw = canvas.ellipse(facing / 2, 0.36, 0.36, 0.22, 0.03)
        jaw *= 1 - canvas.ellipse(facing, 0.32, 0.12, 0.04, 0.015)
        jaw *= 1 + 0.3 * smooth_noise(random, canvas.shape, 0.03 * canvas.scale)
        canvas.shade(jaw, light=-random.uniform(0.2, 0.6), kelvin=-random.uniform(0.8, 4))
    if sunglasses:
        dark = Material((0.04, 0.04, 0.04), random.uniform(22, 28))
        half_height = random.uniform(0.06, 0.12)
        canvas.fill(canvas.stroke([(-0.38, -0.06), (0.38, -0.06)], 0.05), dark)
        for side in (-1, 1):
            canvas.fill(canvas.ellipse(facing + side * 0.17, 0, 0.16, half_height), dark)
    if cap:
        brim = -random.uniform(0.14, 0.3)
        outline = [(-0.48, brim), (-0.44, -0.72), (0.44, -0.72), (0.48, brim), (2 * facing, brim)]
        canvas.fill(canvas.polygon(outline, rounded=2), cloth)
    if hood:
        opening = canvas.ellipse(facing / 2, 0.06, random.uniform(0.29, 0.38), 0.47, 0.015)
        canvas.fill(canvas.ellipse(0, 0.05, 0.56, 0.78) * (1 - opening), cloth)
    for blotch_size in (0.2, 0.07):
        strength = random.random()
        blotches = smooth_noise(random, canvas.shape, blotch_size * canvas.scale)
        canvas.shade(blotches, light=0.07 * strength, kelvin=3 * blotch_size * strength)
