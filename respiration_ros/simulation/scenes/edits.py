"""Functions that return a changed copy of a scene. A change to a person applies to everybody."""

from dataclasses import replace
from typing import Any

from respiration_ros.core.config.zones import Zone
from respiration_ros.simulation.scene import Scene

_HOLD = (30.0, 20.0)  # start and length, in seconds


def with_person(scene: Scene, **changes: Any) -> Scene:
    return replace(scene, people=tuple(replace(person, **changes) for person in scene.people))


def with_breathing(scene: Scene, **changes: Any) -> Scene:
    people = (
        replace(person, breathing=replace(person.breathing, **changes)) for person in scene.people
    )
    return replace(scene, people=tuple(people))


def with_camera(scene: Scene, **changes: Any) -> Scene:
    return replace(scene, camera=replace(scene.camera, **changes))


def with_hold(scene: Scene) -> Scene:
    """Adds a breath hold, and ends the scene about 15 s after it."""
    return replace(with_breathing(scene, holds=(_HOLD,)), duration_s=sum(_HOLD) + 15)


def with_dummy(scene: Scene) -> Scene:
    return with_breathing(scene, rate_bpm=0)


def with_empty_seat(scene: Scene) -> Scene:
    """Removes the people, and watches a zone where they sat."""
    return replace(scene, people=(), zones=(Zone("seat", (0.2, 0.1, 0.6, 0.9), watch=True),))
