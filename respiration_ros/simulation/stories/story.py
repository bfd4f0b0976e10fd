"""A story, and what is true at each moment of it."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.simulation.camera.faults import TURN_S
from respiration_ros.simulation.people.actor import ROLL_S
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import FaultKind, Scene
from respiration_ros.simulation.surroundings.props import BLANKET_PULL_S

# The faults during which the camera shows nothing of the present scene.
_BLINDING = (FaultKind.LIGHTS_OUT, FaultKind.CLOTH, FaultKind.KNOCK, FaultKind.HELD, FaultKind.LOOP)
_MAX_COVERED_SHARE = 0.1  # a chest with more of it behind somebody else is not in view


@dataclass(frozen=True, kw_only=True)
class Story:
    """A scene in which events happen, with what is needed to score the alerts about it."""

    name: str
    scene: Scene
    events: tuple[str, ...]  # their names, in order of time
    ordinary: bool  # nothing in it calls for an alert
    armed: bool = False  # the monitor is to be armed, as in a locked car
    # If the scene has footage: the chest of the person in it, and when they stop breathing.
    filmed: tuple[Box, float] | None = None


@dataclass(frozen=True)
class PersonTruth:
    """What is true of one person at one time."""

    body: Box  # head and trunk, in pixels; it may reach beyond the picture
    face: Box  # in pixels; empty for the person in a scene's footage
    is_infant: bool
    zone: str | None  # the name of the chest's zone; "" if in none, and None outside the picture
    stopped_s: float  # how long they have not breathed; 0 while they do
    in_view: bool  # the camera works, and shows the chest at rest and uncovered


class StoryTruth:
    """Says what is true at any time of a story, in seconds. `renderer` is that of its scene."""

    def __init__(self, story: Story, renderer: Renderer) -> None:
        self._story, self._scene, self._renderer = story, story.scene, renderer
        self._holds = [true_breaths(story.scene, n).holds for n in range(len(story.scene.people))]
        if story.filmed:
            self._holds.insert(0, ((story.filmed[1], np.inf),))

    def is_blind(self, time: float) -> bool:
        """Says whether a fault hides the scene from the camera, or did within the last second."""
        faults = self._scene.camera.faults
        return any(fault.kind in _BLINDING and _within(time, fault.during, 1) for fault in faults)

    def people(self, time: float) -> list[PersonTruth]:
        """Returns everybody in the story, in the picture or not, from farthest to nearest."""
        regions = [self._renderer.regions(n, time) for n in range(len(self._scene.people))]
        moving = [
            any(_within(time, move.during) for move in person.moves)
            or _within(time, (person.rolls_at, person.rolls_at + ROLL_S))
            for person in self._scene.people
        ]
        infants = [person.infant for person in self._scene.people]
        if filmed := self._story.filmed:
            infants.insert(0, True)
            regions, moving = [(Box(), filmed[0]), *regions], [False, *moving]
        bodies = [Box.union(face, chest) for face, chest in regions]
        blanketed = any(
            _within(time, blanket.during, BLANKET_PULL_S) for blanket in self._scene.blankets
        )
        people = []
        for index, (face, chest) in enumerate(regions):
            covered = (blanketed and index == 0) or any(
                chest.intersection(body.scaled(1.3)).area > _MAX_COVERED_SHARE * chest.area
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
        """Says whether the centre of `region`, in pixels, is where a pet lies or is headed."""
        camera = self._scene.camera
        return any(
            time > pet.arrives_at
            and np.hypot(*(region.centre - np.multiply(pet.centre, (camera.width, camera.height))))
            < pet.length * camera.height / 2
            for pet in self._scene.pets
        )

    def _zone_of(self, chest: Box, time: float) -> str | None:
        camera = self._scene.camera
        shape, faults = (camera.height, camera.width), camera.faults
        has_turned_away = any(
            fault.kind is FaultKind.TURN and time > fault.during[0] + TURN_S / 2 for fault in faults
        )
        if has_turned_away or not Box(0, 0, camera.width, camera.height).contains(chest.centre):
            return None
        containing = (
            zone.name for zone in self._scene.zones if zone.box(shape).contains(chest.centre)
        )
        return next(containing, "")


def _within(time: float, span: tuple[float, float], extra_s: float = 0.0) -> bool:
    return span[0] <= time < span[1] + extra_s
