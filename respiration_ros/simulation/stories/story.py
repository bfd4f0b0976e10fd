"""A story, and what is true at each moment of it."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.camera.faults import TURN_S
from respiration_ros.simulation.people.actor import ROLL_S
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import FaultKind, Scene
from respiration_ros.simulation.surroundings.props import DRAWING_S

_BLINDING = (FaultKind.LIGHTS_OUT, FaultKind.CLOTH, FaultKind.KNOCK, FaultKind.HELD, FaultKind.LOOP)
_COVERED_SHARE = 0.1  # of the chest; with more of it behind somebody, it is not in view


@dataclass(frozen=True, kw_only=True)
class Story:
    name: str
    scene: Scene
    events: tuple[str, ...]
    ordinary: bool  # nothing in it calls for an alert
    armed: bool = False
    # Of the person whom the scene's footage shows: where they are, and when they stop breathing.
    filmed: tuple[Box, float] | None = None


@dataclass(frozen=True)
class PersonTruth:
    body: Box  # head and trunk, in pixels; it may reach beyond the picture
    face: Box
    is_infant: bool
    zone: str | None  # "" outside every zone, and None outside the picture
    stopped_s: float  # how long they have not breathed; 0 while they do
    in_view: bool  # the camera works, and shows the chest at rest and uncovered


class StoryTruth:
    def __init__(self, story: Story, renderer: Renderer) -> None:
        self._story, self._scene, self._renderer = story, story.scene, renderer
        self._holds = [true_breaths(story.scene, n).holds for n in range(len(story.scene.people))]
        if story.filmed:
            self._holds.insert(0, ((story.filmed[1], np.inf),))

    def is_blind(self, time: float) -> bool:
        faults = self._scene.camera.faults
        return any(one.kind in _BLINDING and _within(time, one.during, 1) for one in faults)

    def people(self, time: float) -> list[PersonTruth]:
        """Always the same people in the same order, from the farthest to the nearest."""
        regions = [self._renderer.regions(n, time) for n in range(len(self._scene.people))]
        moving = [
            any(_within(time, move.during) for move in one.moves)
            or _within(time, (one.rolls_at, one.rolls_at + ROLL_S))
            for one in self._scene.people
        ]
        infants = [one.infant for one in self._scene.people]
        if filmed := self._story.filmed:
            infants.insert(0, True)
            regions, moving = [(Box(), filmed[0]), *regions], [False, *moving]
        bodies = [Box.holding(face, chest) for face, chest in regions]
        blanketed = any(_within(time, one.during, DRAWING_S) for one in self._scene.blankets)
        people = []
        for index, (face, chest) in enumerate(regions):
            covered = (blanketed and not index) or any(
                chest.intersection(body.scaled(1.3)).area > _COVERED_SHARE * chest.area
                for body in bodies[index + 1 :]
            )
            zone = self._zone_of(chest, time)
            stopped = (time - start for start, end in self._holds[index] if start <= time < end)
            in_view = zone is not None and not (covered or moving[index] or self.is_blind(time))
            people.append(
                PersonTruth(bodies[index], face, infants[index], zone, next(stopped, 0.0), in_view)
            )
        return people

    def is_pet(self, region: Box, time: float) -> bool:
        camera = self._scene.camera
        return any(
            time > pet.arrives_at
            and np.hypot(*(region.centre - np.multiply(pet.centre, (camera.width, camera.height))))
            < pet.length * camera.height / 2
            for pet in self._scene.pets
        )

    def _zone_of(self, chest: Box, time: float) -> str | None:
        camera = self._scene.camera
        shape, turns = (camera.height, camera.width), camera.faults
        left_behind = any(
            one.kind is FaultKind.TURN and time > one.during[0] + TURN_S / 2 for one in turns
        )
        if left_behind or not Box(0, 0, camera.width, camera.height).contains(chest.centre):
            return None
        holding = (
            zone.name for zone in self._scene.zones if zone.box(shape).contains(chest.centre)
        )
        return next(holding, "")


def _within(time: float, span: tuple[float, float], longer_s: float = 0.0) -> bool:
    return span[0] <= time < span[1] + longer_s
