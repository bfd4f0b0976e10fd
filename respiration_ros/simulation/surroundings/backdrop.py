"""Paints what stands behind the people. The unit is the image's height."""

import numpy as np

from respiration_ros.simulation.drawing.cloth import paint_creases, paint_print
from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.drawing.sprite import Sprite, rigid
from respiration_ros.simulation.scene import Scene
from respiration_ros.simulation.surroundings.things import THINGS, paint_thing, random_material

AMBIENT_C = 22.0


def paint_backdrop(scene: Scene, random: np.random.Generator) -> np.ndarray:
    """Returns the scene's setting and the things in it, as height x width x channels."""
    camera = scene.camera
    aspect = camera.width / camera.height
    canvas = Painter(camera.kind, (0, 0, aspect, 1), camera.height)
    wall = Material(random.uniform(0.35, 0.7) + random.uniform(-0.05, 0.05, 3), AMBIENT_C)
    canvas.fill(np.ones(canvas.shape, np.float32), wall)
    canvas.shade(smooth_noise(random, canvas.shape, camera.height / 2), light=0.06, kelvin=0.25)
    if scene.setting != "bare":
        _paint_furniture(canvas, aspect, random)
        canvas.shade(
            smooth_noise(random, canvas.shape, camera.height / 30), light=0.025, kelvin=0.08
        )
    if scene.setting == "bed":
        canvas.fill(
            canvas.rectangle(0.05, 0.2, aspect - 0.05, 0.85), Material((0.8, 0.8, 0.85), 23)
        )
        canvas.shade(
            smooth_noise(random, canvas.shape, camera.height / 14), light=0.04, kelvin=0.15
        )
    if scene.setting == "cabin":
        seats = [
            (person.x * aspect, person.y, person.head)
            for person in scene.people
            if 0 < person.x < 1
        ]
        for x, y, head in seats or [(aspect / 2, 0.27, 0.26)]:
            paint_seat(canvas, x, y, head, random)
    if scene.setting == "cot":
        _paint_cot(canvas, aspect, random)
    for name in random.choice(list(THINGS), scene.things):
        half_px = camera.height * random.uniform(0.1, 0.35)
        thing = paint_thing(name, camera.kind, AMBIENT_C, max(half_px, 40), random)
        angle = random.uniform(-np.pi, np.pi) if scene.setting == "cot" else random.normal(0, 0.15)
        at = random.uniform(0.1, 0.9, 2) * (camera.width, camera.height)
        Sprite(thing, half_px).draw(canvas.values, rigid(angle, at))
    return canvas.values


def _paint_cot(canvas: Painter, aspect: float, random: np.random.Generator) -> None:
    """Paints a cot from above: a printed sheet between two rows of bars."""
    top, bottom = random.uniform((0.1, 0.75), (0.25, 0.9))
    sheet = canvas.rectangle(0.04, top, aspect - 0.04, bottom)
    canvas.fill(sheet, random_material(AMBIENT_C + 1, random))
    paint_print(canvas, sheet, random.uniform(0.05, 0.2), random)
    paint_creases(canvas, 0.3 * sheet, 0.4, random)
    wood = random_material(AMBIENT_C - 0.5, random)
    for x in np.arange(0.04, aspect, random.uniform(0.07, 0.13)):
        for near, far in ((top, 0), (bottom, 1)):
            canvas.fill(canvas.stroke([(x, near), (1.15 * x - 0.075 * aspect, far)], 0.025), wood)


def _paint_furniture(canvas: Painter, aspect: float, random: np.random.Generator) -> None:
    for _ in range(12):
        x, y = random.uniform(-0.1, aspect), random.uniform(-0.1, 1)
        thing = canvas.rectangle(x, y, x + random.uniform(0.03, 0.4), y + random.uniform(0.03, 0.4))
        colour = random.uniform(0.15, 0.8) + random.uniform(-0.1, 0.1, 3)
        canvas.fill(thing, Material(colour, AMBIENT_C + random.normal(0, 1.2)))


def paint_seat(
    canvas: Painter, x: float, y: float, head: float, random: np.random.Generator
) -> None:
    """Paints a car seat for somebody whose face is at `x`, `y` and whose head is `head` high."""
    cover = Material(np.full(3, random.uniform(0.1, 0.3)), AMBIENT_C + random.uniform(1, 3))
    for half, top, bottom in ((0.65, -0.55, 0.6), (1.4, 0.65, 5)):
        corners = np.array([(-half, top), (0, top), (half, top), (half, bottom), (-half, bottom)])
        part = canvas.polygon(corners * head + (x, y), rounded=2)
        canvas.fill(part, cover)
        canvas.shade_edges(part, 0.1 * head, light=0.3, kelvin=0.6)
    for seam in (-0.6, 0.6):
        line = np.array([(seam, 0.8), (seam, 4)]) * head + (x, y)
        canvas.shade(canvas.stroke(line, 0.04 * head), light=-0.4, kelvin=-0.5)
