"""Things that move to and fro without breathing."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from respiration_ros.simulation.drawing.cloth import paint_print
from respiration_ros.simulation.drawing.painter import Painter, smooth_noise
from respiration_ros.simulation.drawing.sprite import Sprite, rigid, warped
from respiration_ros.simulation.motions import wobble
from respiration_ros.simulation.scene import Scene
from respiration_ros.simulation.surroundings.backdrop import AMBIENT_C
from respiration_ros.simulation.surroundings.things import paint_thing, random_material

Random = np.random.Generator


class Drawable(Protocol):
    """Anything that can draw itself into the ideal image, in place, as it is at a time."""

    def draw(self, image: np.ndarray, time: float) -> None: ...


def _random_position(scene: Scene, random: Random) -> np.ndarray:
    """Draws a position in pixels: near a side if there are people, and otherwise anywhere."""
    x, y = random.uniform((0.1, 0.2), (0.9, 0.7))
    if scene.people:
        x = 0.5 + random.choice([-1, 1]) * random.uniform(0.25, 0.42)
    return np.array([x * scene.camera.width, y * scene.camera.height])


class Fan:
    """A fan whose blades spin, and whose head swings from side to side."""

    def __init__(self, scene: Scene, random: Random) -> None:
        self._radius = scene.camera.height * random.uniform(0.1, 0.22)
        cage, blades = (Painter(scene.camera.kind, (-1.1, -1.1, 1.1, 1.1), 48) for _ in "ab")
        plastic = random_material(AMBIENT_C + random.uniform(1, 5), random)
        angles = np.linspace(0, 2 * np.pi, 13)
        spokes = np.c_[np.cos(angles), np.sin(angles)]
        cage.fill(cage.stroke(spokes, 0.06), plastic)
        for tip in spokes:
            cage.fill(cage.stroke(np.array([0 * tip, tip]), 0.02), plastic)
        for tip in spokes[:12:4]:
            blades.fill(
                blades.ellipse(tip[0] / 2, tip[1] / 2, 0.36, 0.36, 0.1), plastic.toned(0.6, -1)
            )
        self._cage, self._blades = Sprite(cage, self._radius), Sprite(blades, self._radius)
        self._at, self._spin_hz = _random_position(scene, random), random.uniform(8, 25)
        self._swing, self._max_yaw = wobble(random, 0.06, 0.3, tones=1), random.uniform(0, 0.7)

    def draw(self, image: np.ndarray, time: float) -> None:
        yaw = self._max_yaw * self._swing(time)
        shift = np.array([0.5 * self._radius * np.sin(yaw), 0])
        head = rigid(shift=self._at + shift) @ np.diag([np.cos(yaw), 1, 1])
        self._blades.draw(image, head @ rigid(2 * np.pi * self._spin_hz * time))
        self._cage.draw(image, head)


class Curtain:
    """A curtain across which waves run in a draught, most strongly at its hem."""

    def __init__(self, scene: Scene, random: Random) -> None:
        half, length = random.uniform((0.12, 0.5), (0.3, 0.95))
        height = scene.camera.height
        canvas = Painter(scene.camera.kind, (-half - 0.05, 0, half + 0.05, length + 0.05), height)
        cloth = canvas.rectangle(-half, 0, half, length)
        canvas.fill(cloth, random_material(AMBIENT_C + random.normal(0, 2), random))
        paint_print(canvas, cloth * random.random(), random.uniform(0.04, 0.15), random)
        pleats = smooth_noise(random, canvas.shape, height, 0.04 * height)
        canvas.shade(pleats, light=0.2, kelvin=0.5)
        self._cloth, self._x = Sprite(canvas, height), _random_position(scene, random)[0]
        x, y = self._cloth.coordinates()
        swing_px = height * np.exp(random.uniform(-6.5, -3.7)) * y / length
        phase = random.uniform(2, 14) * x + random.uniform(0, 5) * y
        self._waves = [
            np.dstack([swing_px * wave(phase), 0.2 * swing_px * wave(phase + 1)]).astype(np.float32)
            for wave in (np.cos, np.sin)
        ]
        self._gusts = [wobble(random, 0.1, 0.7, tones=4) for _ in self._waves]

    def draw(self, image: np.ndarray, time: float) -> None:
        field = self._waves[0] * self._gusts[0](time) + self._waves[1] * self._gusts[1](time)
        self._cloth.draw(image, rigid(shift=(self._x, 0)), warped(self._cloth.layer, field, 1))


class SwingingToy:
    """A soft toy on a string, which swings with a slowly changing amplitude."""

    def __init__(self, scene: Scene, random: Random) -> None:
        half_px = scene.camera.height * random.uniform(0.08, 0.2)
        canvas = paint_thing("soft_toy", scene.camera.kind, AMBIENT_C + 2, max(half_px, 40), random)
        self._toy, self._string_px = Sprite(canvas, half_px), half_px * random.uniform(1.2, 3)
        self._hook = _random_position(scene, random) - (0, self._string_px)
        self._swing, self._envelope = wobble(random, 0.3, 1.2, tones=1), wobble(random, 0.01, 0.08)
        self._amplitude = np.exp(random.uniform(-5, -1.5))

    def draw(self, image: np.ndarray, time: float) -> None:
        angle = self._amplitude * np.exp(0.4 * self._envelope(time)) * self._swing(time)
        self._toy.draw(image, rigid(angle, self._hook) @ rigid(shift=(0, self._string_px)))


MOVERS: dict[str, Callable[[Scene, Random], Drawable]] = {
    "fan": Fan,
    "curtain": Curtain,
    "swinging_toy": SwingingToy,
}
