"""Things that detectors take for people. Each is painted within -1 to 1, with y pointing down."""

from collections.abc import Callable

import numpy as np

from respiration_ros.simulation.drawing.cloth import paint_creases, paint_print
from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise

Random = np.random.Generator
_DARK = (0.05, 0.05, 0.05)
TOY_HEAD_Y = -0.42  # the centre of a soft toy's head
TOY_HEAD_RADIUS = 0.36  # a typical value; each toy's head differs a little


def paint_thing(name: str, kind: str, ambient_c: float, scale: float, random: Random) -> Painter:
    """Paints one of THINGS at `scale` pixels a unit. A quarter of them are warm from the sun."""
    canvas = Painter(kind, (-1.05, -1.05, 1.05, 1.05), scale)
    warmer_k = random.uniform(3, 12) if random.random() < 0.25 else random.normal(0, 1.5)
    THINGS[name](canvas, random_material(ambient_c + warmer_k, random), random)
    canvas.shade(smooth_noise(random, canvas.shape, 0.4 * scale), light=0.08, kelvin=0.3)
    return canvas


def random_material(celsius: float, random: Random) -> Material:
    return Material(
        (random.uniform(0.1, 0.9) + random.uniform(-0.2, 0.2, 3)).clip(0.03, 1), celsius
    )


def _solid(canvas: Painter, mask: np.ndarray, material: Material) -> None:
    canvas.fill(mask, material)
    canvas.shade_edges(mask, 0.08, light=0.35, kelvin=0.5)


def _mirrored(right: list[tuple[float, float]]) -> list[tuple[float, float]]:
    return right + [(-x, y) for x, y in right[::-1]]


def _soft_toy(canvas: Painter, fur: Material, random: Random) -> None:
    head, ear = TOY_HEAD_RADIUS * random.uniform(0.8, 1.15), random.uniform(0.1, 0.26)
    y = TOY_HEAD_Y
    for side in (-1, 1):
        paw = (side * random.uniform(0.4, 0.75), random.uniform(-0.1, 0.5))
        _solid(canvas, canvas.stroke([(side * 0.2, y + head + 0.1), paw], 0.25), fur)
        foot = (side * random.uniform(0.25, 0.65), 0.85)
        _solid(canvas, canvas.stroke([(side * 0.2, 0.55), foot], 0.3), fur)
        _solid(canvas, canvas.ellipse(side * 0.75 * head, y - 0.9 * head, 0.12, ear), fur)
    _solid(canvas, canvas.ellipse(0, 0.35, random.uniform(0.3, 0.45), 0.48), fur)
    if random.random() < 0.3:
        shirt = random_material(fur.celsius, random)
        canvas.fill(canvas.ellipse(0, 0.25, random.uniform(0.2, 0.45), 0.3), shirt)
    _solid(canvas, canvas.ellipse(0, y, random.uniform(0.95, 1.25) * head, head), fur)
    muzzle = fur.toned(random.uniform(0.8, 1.6))
    canvas.fill(canvas.ellipse(0, y + 0.35 * head, 0.45 * head, 0.35 * head), muzzle)
    apart, eye = random.uniform((0.3, 0.07), (0.5, 0.14))
    for across, down, radius in ((-apart, -0.15, eye), (apart, -0.15, eye), (0, 0.25, 0.15)):
        button = canvas.ellipse(across * head, y + down * head, radius * head, radius * head)
        canvas.fill(button, Material(_DARK, fur.celsius - 0.3))
    canvas.shade(smooth_noise(random, canvas.shape, 2), light=0.06, kelvin=0.1)


def _lamp(canvas: Painter, stand: Material, random: Random) -> None:
    canvas.fill(canvas.stroke([(0, -0.4), (0, 0.9)], random.uniform(0.03, 0.2)), stand)
    foot = random.uniform(0.05, 0.45)
    _solid(canvas, canvas.ellipse(0, 1 - foot, random.uniform(0.15, 0.45), foot), stand)
    top, half = random.uniform(0.1, 0.35), random.uniform(0.25, 0.5)
    shade = canvas.polygon(_mirrored([(top, -0.95), (half, -0.3)]), rounded=random.integers(4))
    _solid(canvas, shade, Material((1, 0.95, 0.8), random.uniform(27, 42)))
    canvas.shade(canvas.ellipse(0, -0.55, 0.12, 0.15, 0.06), light=0.5, kelvin=random.uniform(0, 9))


def _window(canvas: Painter, frame: Material, random: Random) -> None:
    corners = np.array([(-0.85, -0.7), (0.85, -0.7), (0.85, 0.7), (-0.85, 0.7)])
    corners += random.uniform(-0.17, 0.17, (4, 2))
    canvas.fill(canvas.polygon(corners, rounded=random.integers(2)), frame)
    pane = canvas.polygon(0.88 * corners, rounded=random.integers(3))
    canvas.fill(pane, Material((0.8, 0.87, 0.95), frame.celsius + random.normal(0, 5)))
    for blotch_size in (0.5, 0.2, 0.08):
        street = smooth_noise(
            random, canvas.shape, *blotch_size * canvas.scale * random.uniform(0.4, 2, 2)
        )
        canvas.shade(pane * (street > 0.6), light=-random.uniform(0, 0.6), kelvin=0.3)
    for x in random.uniform(-0.5, 0.5, random.integers(3)):
        canvas.fill(pane * canvas.stroke([(x, -1), (x, 1)], 0.05), frame)


def _chair(canvas: Painter, cover: Material, random: Random) -> None:
    """Paints a seat with a head rest on stalks, perhaps still warm from whoever has left it."""
    rest, half, gap = random.uniform((0.18, 0.4, 0), (0.33, 0.65, 0.14))
    for side in (-1, 1):
        canvas.fill(canvas.stroke([(side * 0.1, -0.6), (side * 0.1, -0.3)], 0.03), cover.toned(1.5))
    back = _mirrored([(0.2, gap - 0.52), (half, gap - 0.5), (half + 0.05, 0.4), (half, 1)])
    _solid(canvas, canvas.polygon(back, rounded=2), cover)
    cushion = _mirrored([(0.9 * rest, -0.98), (rest, -0.7), (rest, -0.52)])
    _solid(canvas, canvas.polygon(cushion, rounded=random.integers(1, 4)), cover)
    for side in (-1, 1):
        seam = canvas.stroke([(side * 0.5 * half, -0.3), (side * 0.55 * half, 1)], 0.025)
        canvas.shade(seam, light=-0.4, kelvin=-0.5)
    imprint = canvas.ellipse(0, 0.3, 0.6 * half, 0.5, 0.1)
    canvas.shade(imprint, light=0, kelvin=max(0, random.uniform(-6, 6)))


def _bottle(canvas: Painter, glass: Material, random: Random) -> None:
    neck, half, shoulder = random.uniform((0.07, 0.2, -0.6), (0.2, 0.5, -0.1))
    outline = _mirrored([(neck, -0.9), (neck, shoulder - 0.2), (half, shoulder), (half, 0.9)])
    _solid(canvas, canvas.polygon([*outline[:4], (0, 1), *outline[4:]], rounded=1), glass)
    canvas.fill(canvas.rectangle(-neck, -1, neck, -0.8), random_material(glass.celsius - 1, random))
    canvas.fill(canvas.rectangle(-half, 0.1, half, 0.5), random_material(glass.celsius, random))


def _bag(canvas: Painter, cloth: Material, random: Random) -> None:
    canvas.fill(canvas.stroke([(-0.3, -0.3), (-0.2, -0.9), (0.2, -0.9), (0.3, -0.3)], 0.07), cloth)
    outline = np.array(_mirrored([(0.55, -0.55), (0.75, 0.2), (0.7, 0.85)]))
    bag = canvas.polygon(outline + random.uniform(-0.15, 0.15, (6, 2)), rounded=2)
    _solid(canvas, bag, cloth)
    canvas.fill(canvas.rectangle(-0.35, 0.1, 0.35, 0.55), cloth.toned(0.7, -0.5))
    paint_creases(canvas, bag, 0.6, random)


def _bedding(canvas: Painter, cloth: Material, random: Random) -> None:
    """Paints a heap of pillows, blankets or clothes."""
    for _ in range(random.integers(1, 4)):
        angles = np.linspace(0, 2 * np.pi, 7, endpoint=False)
        outline = np.c_[np.cos(angles), np.sin(angles)] * random.uniform(0.25, 0.75, (7, 1))
        heap = canvas.polygon(outline + random.uniform(-0.3, 0.3, 2), rounded=2)
        _solid(canvas, heap, random_material(cloth.celsius + random.normal(0, 0.7), random))
        paint_print(canvas, heap, random.uniform(0.08, 0.35), random)
        paint_creases(canvas, heap, 0.6, random)


def _jacket(canvas: Painter, cloth: Material, random: Random) -> None:
    for side in (-1, 1):
        cuff = (side * random.uniform(0.5, 0.85), random.uniform(0.2, 0.8))
        _solid(canvas, canvas.stroke([(side * 0.42, -0.6), cuff], 0.24), cloth)
    outline = _mirrored([(0.12, -0.9), (0.55, -0.75), (0.45, 0), (0.5, 0.95)])
    _solid(canvas, canvas.polygon(outline, rounded=1), cloth)
    canvas.shade(canvas.stroke([(0, -0.8), (0, 0.9)], 0.04), light=-0.5, kelvin=-0.5)
    paint_creases(canvas, canvas.alpha[..., 0], 0.6, random)


def _dial(canvas: Painter, rim: Material, random: Random) -> None:
    """Paints something with rings and spokes, like a clock, a lens, a fan or a wheel."""
    squat = random.uniform(0.6, 1)
    for radius in (0.95, *np.sort(random.uniform(0.15, 0.9, random.integers(1, 4)))[::-1]):
        ring = canvas.ellipse(0, 0, squat * radius, radius)
        canvas.fill(ring, random_material(rim.celsius + random.normal(0, 2), random))
    for angle in (
        np.linspace(0, 2 * np.pi, random.integers(2, 14), endpoint=False) + random.random()
    ):
        tip = 0.85 * np.array([squat * np.cos(angle), np.sin(angle)])
        canvas.fill(canvas.stroke(np.array([random.uniform(0, 0.8) * tip, tip]), 0.05), rim)


THINGS: dict[str, Callable[[Painter, Material, Random], None]] = {
    "soft_toy": _soft_toy,
    "lamp": _lamp,
    "window": _window,
    "chair": _chair,
    "bottle": _bottle,
    "bag": _bag,
    "bedding": _bedding,
    "jacket": _jacket,
    "dial": _dial,
}
