"""A blanket that is pulled over somebody, and a pet that lies down beside them."""

from dataclasses import replace

import numpy as np

from respiration_ros.simulation.drawing.cloth import paint_creases, paint_print
from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.drawing.sprite import Sprite, rigid, warped
from respiration_ros.simulation.motions import eased, fade_in_out
from respiration_ros.simulation.people.body import paint_folds
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.scene import Breathing, Person, Scene, Stream
from respiration_ros.simulation.surroundings.backdrop import AMBIENT_C
from respiration_ros.simulation.surroundings.things import random_material

BLANKET_PULL_S = 2.5  # how long it takes to pull a blanket on or off
_WALKING_S = 4.0  # how long a pet takes to walk in


class DrawnBlanket:
    """The sprite of `scene.blankets[index]`, which slides in from a random direction."""

    def __init__(self, scene: Scene, index: int) -> None:
        self._plan = plan = scene.blankets[index]
        camera, random = scene.camera, scene.random(Stream.BLANKET, index)
        self._breaths = true_breaths(scene, 0) if plan.lift_px else None
        # The unit is a fifth of the image's height, about that of a head, so that folds match.
        unit_px, (half_x, half_y) = camera.height / 5, 2.5 * np.array(plan.size)
        canvas = Painter(camera.kind, (-half_x, -half_y, half_x, half_y), unit_px)
        corners = [(-1, -1), (0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)]
        cloth = canvas.polygon(0.98 * np.array(corners) * (half_x, half_y), rounded=1)
        canvas.fill(cloth, random_material(AMBIENT_C + random.uniform(1, 4), random))
        paint_print(canvas, cloth * random.random(), random.uniform(0.25, 0.8), random)
        paint_folds(canvas, cloth, random)
        paint_creases(canvas, cloth, 1.0, random)
        self._sprite = Sprite(canvas, unit_px)
        x, y = self._sprite.coordinates()
        swell = np.exp(-((x / half_x / 0.6) ** 2) - (y / half_y / 0.45) ** 2)
        self._swell = np.dstack([0.6 * swell, -0.8 * swell]).astype(np.float32)
        self._crumple = np.dstack([smooth_noise(random, x.shape, unit_px) for _ in "xy"])
        self._crumple *= np.float32(0.1 * unit_px)
        self._centre = np.multiply(plan.centre, (camera.width, camera.height))
        heading = random.uniform(0, 2 * np.pi)
        distance = np.hypot(camera.width, camera.height) / 2 + np.hypot(half_x, half_y) * unit_px
        self._start_offset = distance * np.array([np.cos(heading), np.sin(heading)])

    def draw(self, image: np.ndarray, time: float) -> None:
        plan = self._plan
        if not (progress := fade_in_out(time, plan.during, BLANKET_PULL_S)):
            return
        layer = self._sprite.layer
        if progress < 1:
            layer = warped(layer, self._crumple, np.sin(3 * np.pi * progress))
        elif self._breaths:
            volume = np.interp(time, self._breaths.times, self._breaths.volume)
            layer = warped(layer, self._swell, plan.lift_px * float(volume))
        placement = rigid(
            np.radians(plan.angle_deg), self._centre + (1 - progress) * self._start_offset
        )
        self._sprite.draw(image, placement, layer)


class DrawnPet:
    """The sprite of `scene.pets[index]`, with breathing of its own."""

    def __init__(self, scene: Scene, index: int) -> None:
        self._plan = plan = scene.pets[index]
        camera, random = scene.camera, scene.random(Stream.PET, index)
        unit_px = plan.length * camera.height / 2
        canvas = Painter(camera.kind, (-1.1, -0.9, 1.4, 1.0), max(unit_px, 40))
        fur = Material(np.full(3, random.uniform(0.15, 0.7)) * (1, 0.85, 0.7), 29)
        outline = np.maximum(canvas.ellipse(0, 0, 1, 0.72), canvas.ellipse(0.8, 0.42, 0.4, 0.4))
        canvas.fill(outline, fur)
        canvas.shade_edges(outline, 0.12, light=0.3, kelvin=1.0)
        for down, across in ((0.04, 0.04), (0.4, 0.1)):
            coat = smooth_noise(random, canvas.shape, down * canvas.scale, across * canvas.scale)
            canvas.shade(coat, light=0.2, kelvin=0.6)
        self._sprite = Sprite(canvas, unit_px)
        x, y = self._sprite.coordinates()
        flank = np.exp(-((x + 0.15) ** 2) / 0.4)  # the head and the haunch lie still
        self._swell = np.dstack([0 * y, flank * (y - 0.72) / 1.44]).astype(np.float32)
        animal = Person(breathing=Breathing(rate_bpm=plan.rate_bpm))
        pet_scene = replace(scene, people=(animal,), seed=int(random.integers(2**31)))
        self._breaths = true_breaths(pet_scene, 0)
        self._centre = np.multiply(plan.centre, (camera.width, camera.height))
        outside = -1.5 * unit_px if plan.centre[0] < 0.5 else camera.width + 1.5 * unit_px
        self._start_offset = np.array([outside - self._centre[0], 0])

    def draw(self, image: np.ndarray, time: float) -> None:
        plan = self._plan
        arrived = eased((time - plan.arrives_at) / _WALKING_S)
        volume = np.interp(time, self._breaths.times, self._breaths.volume)
        layer = warped(self._sprite.layer, self._swell, plan.lift_px * float(volume))
        gait = 0.1 * np.sin(np.pi * arrived) * np.sin(12 * time)
        self._sprite.draw(
            image, rigid(gait, self._centre + (1 - arrived) * self._start_offset), layer
        )
