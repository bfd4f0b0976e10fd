"""Turns a scene into frames. A frame holds only pixels and a stamp, never the truth."""

from collections.abc import Iterator

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame
from respiration_ros.simulation.camera.codec import through_h264
from respiration_ros.simulation.camera.faults import through_relay
from respiration_ros.simulation.camera.sensor import Sensor
from respiration_ros.simulation.drawing.painter import Material, Painter
from respiration_ros.simulation.drawing.sprite import Sprite, rigid
from respiration_ros.simulation.motions import eased, episodes
from respiration_ros.simulation.people.actor import Actor
from respiration_ros.simulation.people.animated_still import AnimatedStill
from respiration_ros.simulation.scene import Scene, Stream
from respiration_ros.simulation.surroundings.backdrop import paint_backdrop
from respiration_ros.simulation.surroundings.movers import MOVERS, Drawable
from respiration_ros.simulation.surroundings.props import DrawnBlanket, DrawnPet


class Renderer:
    """Draws one scene. `actors` has an `Actor` for each of its people, unless it is a still."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._path = Sensor(scene).path
        self._backdrop = paint_backdrop(scene, scene.random(Stream.BACKDROP))
        self._movers = [
            MOVERS[name](scene, scene.random(Stream.MOVER, index))
            for index, name in enumerate(scene.movers)
        ]
        self._layers: list[Drawable] = []
        actor_count = 0 if scene.still else len(scene.people)
        self.actors = [Actor(scene, index, self._path) for index in range(actor_count)]
        # Layers go from far to near. Blankets and pets lie over the first person only, and when
        # there is footage, that person is in it and is not one of the actors.
        underneath = 0 if scene.footage else 1
        if scene.still:
            self._layers.append(AnimatedStill(scene, scene.still))
        self._layers += self.actors[:underneath]
        self._layers += [DrawnBlanket(scene, index) for index in range(len(scene.blankets))]
        self._layers += [DrawnPet(scene, index) for index in range(len(scene.pets))]
        self._layers += self.actors[underneath:]
        if scene.hot_drink:
            self._layers.append(_HotDrink(scene))

    def frames(self) -> Iterator[Frame]:
        """Yields the scene's frames, with stamps in seconds from 0. Every call gives the same ones.

        An image is height x width, or x 3 in RGB for a colour camera or a palette. It is uint8,
        except that a thermal camera without automatic gain gives uint16 hundredths of a kelvin.
        """
        frames, camera = through_relay(self._captured(), self._scene), self._scene.camera
        if camera.kind != "thermal" or camera.auto_gain:
            for encoding in camera.encodings:
                frames = through_h264(frames, encoding, camera.fps)
        return frames

    def regions(self, index: int, time: float) -> tuple[Box, Box]:
        """Returns the true face and chest of a person at a time, in pixels, after any panning."""
        shift = self._path.pan(time)
        face, chest = self.actors[index].regions(time)
        return face.shifted(shift), chest.shifted(shift)

    def _captured(self) -> Iterator[Frame]:
        sensor, image = Sensor(self._scene), None
        for time in sensor.stamps():
            if image is None or not sensor.is_frozen(time):
                values = self._background(time)
                for mover in self._movers:
                    mover.draw(values, time)
                for layer in self._layers:
                    layer.draw(values, time)
                image = sensor.capture(values, time)
            yield Frame(time, image)

    def _background(self, time: float) -> np.ndarray:
        if not (footage := self._scene.footage):
            return self._backdrop.copy()
        image = footage[min(round(time * self._scene.camera.fps), len(footage) - 1)]
        return np.atleast_3d(image) / np.float32(255)


class _HotDrink:
    """A hot cup that rises into a corner now and then, which makes automatic gain jump."""

    def __init__(self, scene: Scene) -> None:
        self._camera = scene.camera
        cup = Painter(scene.camera.kind, (-1, -1, 1, 1), 24)
        outline = [(-0.7, -0.9), (0.7, -0.9), (0.5, 0.9), (-0.5, 0.9)]
        cup.fill(cup.polygon(outline), Material((0.9, 0.9, 0.9), 58))
        self._cup = Sprite(cup, 0.07 * scene.camera.height)
        self._sips = episodes(
            scene.random(Stream.HOT_DRINK), scene.duration_s, every_s=16, lasting_s=8
        )

    def draw(self, image: np.ndarray, time: float) -> None:
        progress, _ = self._sips(time)
        raised = eased(8 * progress) - eased(8 * progress - 7)
        at = (0.92 * self._camera.width, (1.1 - 0.3 * raised) * self._camera.height)
        self._cup.draw(image, rigid(shift=at))
