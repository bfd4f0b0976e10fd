"""Paints bodies of any build, dress and posture, in the units of `head.py`."""

import numpy as np

from respiration_ros.simulation.drawing.cloth import paint_creases, paint_print
from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.people import body

POSED_EXTENT = (-2.4, -1.2, 2.4, 6.4)
Random = np.random.Generator


def paint_posed_body(canvas: Painter, skin: Material, random: Random) -> float:
    """Paints a random body, and returns half the width of its shoulders."""
    half_width, belly, neck, shoulder_y = random.uniform(
        (0.65, 0.6, 0.17, 0.75), (1.05, 1.1, 0.31, 1.15)
    )
    shirt = body.random_cloth(random).toned(random.uniform(0.4, 1.5), random.uniform(-3, 2.5))
    _paint_legs(canvas, skin, random)
    canvas.fill(canvas.rectangle(-neck, 0.1, neck, 1), skin.toned(0.85, random.uniform(-0.5, 1)))
    right = [
        (neck, 0.58),
        (0.55 * half_width, 0.3 + shoulder_y / 2),
        (half_width + 0.1, shoulder_y),
        (half_width, 1.7),
    ]
    right += [
        (belly * half_width, 2.4),
        (0.85 * half_width, body.HIP_Y + 0.2),
        (0.6 * half_width, body.HIP_Y + 0.3),
    ]
    trunk = canvas.polygon(right + [(-x, y) for x, y in right[::-1]], rounded=2)
    canvas.fill(trunk, shirt)
    canvas.shade_edges(trunk, 0.15, light=0.3, kelvin=random.uniform(0, 1.5))
    # Cloth is warm where it lies on the skin, and cool where it hangs free.
    contact = smooth_noise(random, canvas.shape, random.uniform(0.4, 1.1) * canvas.scale)
    canvas.shade(trunk * contact, light=0.1, kelvin=random.uniform(0.2, 1.6))
    paint_creases(canvas, trunk, random.uniform(0.5, 1.5), random)
    if random.random() < 0.3:
        paint_print(canvas, trunk, random.uniform(0.12, 0.5), random)
    _paint_neckline(canvas, skin, shirt, neck, random)
    if random.random() < 0.15:
        side = random.choice([-1, 1])
        belt = canvas.stroke([(side * 0.6, 0.75), (-side * 0.7, 2.9)], 0.2)
        canvas.fill(belt, Material((0.1, 0.1, 0.1), shirt.celsius - 3))
    # A sleeve covers none, one or both of the arm's two segments.
    sleeved_segments, gesturing = random.integers(3), random.random() < 0.4
    covers = [shirt] * sleeved_segments + [skin.toned(0.95, -1)] * 2
    for side in (-1, 1):
        shoulder = np.array([side * (half_width - 0.1), shoulder_y + 0.12])
        _paint_arm(canvas, shoulder, covers, gesturing, random)
    return float(half_width)


def paint_open_hand(
    canvas: Painter, wrist: np.ndarray, angle: float, skin: Material, random: Random
) -> None:
    """Paints a hand whose fingers point along `angle`, in radians from straight down."""
    palm, spread = wrist + 0.2 * _direction(angle), random.uniform(0.1, 0.35)
    hand = canvas.ellipse(palm[0], palm[1], 0.19, 0.21)
    for finger in (-2, -1, 0, 1, 3):
        tip = palm + random.uniform(0.25, 0.52) * _direction(angle + finger * spread)
        hand = np.maximum(hand, canvas.stroke(np.array([palm, tip]), 0.08))
    canvas.fill(hand, skin.toned(1, random.uniform(-4, 0.5)))


def _direction(angle: float) -> np.ndarray:
    return np.array([np.sin(angle), np.cos(angle)])


def _paint_arm(
    canvas: Painter, shoulder: np.ndarray, covers: list[Material], gesturing: bool, random: Random
) -> None:
    """`covers` has the materials of the upper arm (first), forearm (second) and hand (last)."""
    side, thickness = np.sign(shoulder[0]), random.uniform(0.3, 0.46)
    upper_angle = side * (random.uniform(0, 1.5) ** 2 if gesturing else random.uniform(0, 0.3))
    forearm_angle = upper_angle + side * (
        random.uniform(-2.6, 1.2) if gesturing else random.uniform(-0.9, 0.1)
    )
    elbow = shoulder + 1.15 * _direction(upper_angle)
    wrist = elbow + random.uniform(0.5, 1.05) * _direction(forearm_angle)
    for ends, width, cover in (
        ((elbow, wrist), 0.75 * thickness, covers[1]),
        ((shoulder, elbow), thickness, covers[0]),
    ):
        limb = canvas.stroke(np.array(ends), width)
        canvas.fill(limb, cover)
        canvas.shade_edges(limb, 0.07, light=0.3, kelvin=0.6)
    paint_open_hand(canvas, wrist, forearm_angle, covers[-1], random)


def _paint_legs(canvas: Painter, skin: Material, random: Random) -> None:
    trousers = body.random_cloth(random).toned(0.6, random.uniform(-3, 1))
    seated, bare = random.random(2) < (0.3, 0.2)
    for side in (-1, 1):
        knee = (side * random.uniform(0.2, 1.1 if seated else 0.55), 3.6 if seated else 4.6)
        ankle = (knee[0] + random.normal(0, 0.25), knee[1] + 1.5)
        canvas.fill(canvas.stroke([knee, ankle], 0.42), skin.toned(1, -2) if bare else trousers)
        canvas.fill(canvas.stroke([(side * 0.35, body.HIP_Y), knee], 0.66), trousers)


def _paint_neckline(
    canvas: Painter, skin: Material, shirt: Material, neck: float, random: Random
) -> None:
    depth, wide = random.uniform(0.75, 1.3), neck + random.uniform(0, 0.12)
    opening = [(-wide, 0.6), (-neck, 0.4), (neck, 0.4), (wide, 0.6), (0, depth)]
    if random.random() < 0.5:
        collar = [(-neck - 0.08, 0.58), (-neck - 0.06, 0.8), (0, depth)]
        collar += [(-x, y) for x, y in collar[1::-1]]
        cooler = shirt.toned(0.8, -random.uniform(0.5, 4))
        canvas.fill(canvas.stroke(collar, random.uniform(0.08, 0.25)), cooler)
    if random.random() < 0.85:
        bare = canvas.polygon(opening, rounded=random.integers(3))
        canvas.fill(bare, skin.toned(0.85, random.uniform(-0.3, 1)))
    else:
        canvas.fill(canvas.ellipse(0, 0.62, neck + 0.15, 0.22), shirt.toned(0.9, -2))
