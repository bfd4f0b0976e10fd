"""A blanket that is drawn over somebody, and a pet that lies down beside them."""

from dataclasses import replace

import numpy as np

from respiration_ros.simulation.drawing.cloth import paint_creases, paint_print
from respiration_ros.simulation.drawing.painter import Material, Painter, smooth_noise
from respiration_ros.simulation.drawing.sprite import Sprite, bent, rigid
from respiration_ros.simulation.motions import eased, presence
from respiration_ros.simulation.people.body import paint_folds
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.scene import Breathing, Person, Scene
from respiration_ros.simulation.surroundings.backdrop import AMBIENT_C
from respiration_ros.simulation.surroundings.things import random_material

DRAWING_S = 2.5  # to draw a blanket on or off
_WALKING_S = 4.0


class DrawnBlanket:
    def __init__(self, scene: Scene, index: int) -> None:
        self._plan = plan = scene.blankets[index]
        camera, random = scene.camera, scene.random(13, index)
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
        self._away = distance * np.array([np.cos(heading), np.sin(heading)])

    def draw(self, image: np.ndarray, time: float) -> None:
        plan = self._plan
        if not (drawn := presence(time, plan.during, DRAWING_S)):
            return
        layer = self._sprite.layer
        if drawn < 1:
            layer = bent(layer, self._crumple, np.sin(3 * np.pi * drawn))
        elif self._breaths:
            volume = np.interp(time, self._breaths.times, self._breaths.volume)
            layer = bent(layer, self._swell, plan.lift_px * float(volume))
        placement = rigid(np.radians(plan.angle_deg), self._centre + (1 - drawn) * self._away)
        self._sprite.draw(image, placement, layer)


class DrawnPet:
    def __init__(self, scene: Scene, index: int) -> None:
        self._plan = plan = scene.pets[index]
        camera, random = scene.camera, scene.random(14, index)
        unit_px = plan.length * camera.height / 2
        canvas = Painter(camera.kind, (-1.1, -0.9, 1.4, 1.0), max(unit_px, 40))
        fur = Material(np.full(3, random.uniform(0.15, 0.7)) * (1, 0.85, 0.7), 29)
        outline = np.maximum(canvas.ellipse(0, 0, 1, 0.72), canvas.ellipse(0.8, 0.42, 0.4, 0.4))
        canvas.fill(outline, fur)
        canvas.round_off(outline, 0.12, light=0.3, kelvin=1.0)
        for down, across in ((0.04, 0.04), (0.4, 0.1)):
            coat = smooth_noise(random, canvas.shape, down * canvas.scale, across * canvas.scale)
            canvas.shade(coat, light=0.2, kelvin=0.6)
        self._sprite = Sprite(canvas, unit_px)
        x, y = self._sprite.coordinates()
        flank = np.exp(-((x + 0.15) ** 2) / 0.4)  # the head and the haunch lie still
        self._swell = np.dstack([0 * y, flank * (y - 0.72) / 1.44]).astype(np.float32)
        animal = Person(breathing=Breathing(rate_bpm=plan.rate_bpm))
        own = replace(scene, people=(animal,), seed=int(random.integers(2**31)))
        self._breaths = true_breaths(own, 0)
        self._centre = np.multiply(plan.centre, (camera.width, camera.height))
        outside = -1.5 * unit_px if plan.centre[0] < 0.5 else camera.width + 1.5 * unit_px
        self._away = np.array([outside - self._centre[0], 0])

    def draw(self, image: np.ndarray, time: float) -> None:
        plan = self._plan
        arrived = eased((time - plan.arrives_at) / _WALKING_S)
        volume = np.interp(time, self._breaths.times, self._breaths.volume)
        layer = bent(self._sprite.layer, self._swell, plan.lift_px * float(volume))
        gait = 0.1 * np.sin(np.pi * arrived) * np.sin(12 * time)
        self._sprite.draw(image, rigid(gait, self._centre + (1 - arrived) * self._away), layer)
