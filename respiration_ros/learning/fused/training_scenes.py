"""The scenes that `fused` is trained on. They are more varied and harder than the named ones."""

from dataclasses import replace

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.scene import Person, Scene
from respiration_ros.simulation.scenes import locked_cars, random_scenes, troubles

Random = np.random.Generator
_DURATION_S = 42.0
# A trouble gets one more chance of being drawn for each time that it is listed here.
_HARDEST = ("riding", "arms", "h264", "hunting", "panning", "sighs", "speech", "speech", "close_up")
_HARDEST_OF_THE_CABIN = ("swinging_toy", "panning", "sun", "hunting", "swaying_shade")
_OF_ANY_AGE = (
    *troubles.CABIN_TROUBLES,
    "riding",
    "shifting",
    "arms",
    "sighs",
    "h264_twice",
    "dots",
)


def training_scene(random: Random) -> Scene:
    """Draws a scene. Half have an adult, a quarter have an infant, and a quarter have nobody."""
    kinds = (_with_adult, _with_infant, _with_nobody)
    scene = kinds[random.choice(3, p=(0.5, 0.25, 0.25))](random)
    # Only brightness is measured, and one plane is three times as fast to draw.
    camera = replace(
        scene.camera,
        kind=scene.camera.kind.replace("colour", "night"),
        fps=min(scene.camera.fps, SAMPLE_RATE_HZ),
    )
    return replace(
        scene,
        seed=int(random.integers(1 << 31, 1 << 32)),
        duration_s=_DURATION_S,
        camera=camera,
        people=tuple(_with_random_stillness(person, random) for person in scene.people),
    )


def _with_random_stillness(person: Person, random: Random) -> Person:
    """Turns a quarter of the people into dummies, and makes nearly half hold their breath."""
    hold = (random.uniform(8, 30), random.uniform(8, 30))
    breathes, holds_breath = random.random() < 0.75, random.random() < 0.45
    breathing = replace(
        person.breathing,
        rate_bpm=person.breathing.rate_bpm * breathes,
        holds=(hold,) if holds_breath else (),
    )
    return replace(person, breathing=breathing)


def _with_adult(random: Random) -> Scene:
    scene = _random_adult(random)
    count = random.choice([0, 1, 1, 1, 2, 2, 3])
    names = random.choice([*troubles.RENDERED, *_HARDEST], count).tolist()
    if random.random() < 0.3:
        names = [*troubles.COMMUTE, *names[1:2]]
    elif random.random() < 0.15:
        names = [*troubles.TALKER, *names[1:]]
    return troubles.with_troubles(scene, names, random)


def _with_infant(random: Random) -> Scene:
    """Draws an infant in a cot or a car. The smallest breaths are those that a codec erases."""
    kinds = {
        random_scenes.sleeping_infant: 0.5,
        random_scenes.periodic_infant: 0.1,
        random_scenes.crying_infant: 0.05,
        locked_cars.left_child: 0.12,
        locked_cars.left_newborn: 0.23,
    }
    scene = list(kinds)[random.choice(len(kinds), p=list(kinds.values()))](random)
    child = scene.people[0]
    child = replace(child, chest_px=child.chest_px * log_uniform(random, 0.4, 1))
    pool = troubles.NURSERY_TROUBLES if random.random() < 0.6 else _OF_ANY_AGE
    names = random.choice(pool, int(random.random() < 0.45)).tolist()
    return troubles.with_troubles(replace(scene, people=(child,)), names, random)


def _with_nobody(random: Random) -> Scene:
    kinds = (locked_cars.parked, _random_adult, random_scenes.sleeping_infant)
    scene = replace(kinds[random.choice(3, p=(0.4, 0.45, 0.15))](random), people=())
    count = random.choice([1, 1, 2, 3]) - bool(scene.camera.sun)
    names = random.choice([*troubles.CABIN_TROUBLES, *_HARDEST_OF_THE_CABIN], count).tolist()
    return troubles.with_troubles(scene, names, random)


def _random_adult(random: Random) -> Scene:
    """Draws an adult who may be near, far or lying, with the troubles of the named scenes."""

    def sometimes(chance: float) -> bool:
        return bool(random.random() < chance)

    scene = random_scenes.seated_adult(random)
    person, camera = scene.people[0], scene.camera
    thermal, shaken = camera.kind == "thermal", sometimes(0.22)
    camera = replace(
        camera,
        shake_px=random.uniform(0, 1.1) * shaken,
        rocking_px=random.uniform(0.3, 1.6) * shaken,
        light=random.uniform(0.05, 0.2) * sometimes(0.7 if shaken else 0.08),
        shutter_every_s=15 * (thermal and sometimes(0.3)),
        uneven_timing=sometimes(0.1),
        burnt_in=sometimes(0.2),
    )
    person = replace(
        person,
        breathing=replace(person.breathing, rate_bpm=log_uniform(random, 6, 45)),
        sway_px=random.uniform(0.3, 1.6) * sometimes(0.15),
        hands=sometimes(0.12),
        head_turns=sometimes(0.12),
        mask=sometimes(0.1),
        head_follows=random.choice([0.3, 0.8]),
        chest_px=person.chest_px * (not thermal or sometimes(0.88)),
    )
    if sometimes(0.15):
        person = replace(person, head=random.uniform(0.35, 0.6), y=random.uniform(0.35, 0.42))
    elif sometimes(0.12):
        person = replace(person, x=0.2, y=0.52, head=0.22, angle_deg=-90, blanket=sometimes(0.7))
    if sometimes(0.2):
        camera = replace(camera, width=160, height=120, fps=random.choice([4, 9, 9]))
        person = replace(person, chest_px=0.6 * person.chest_px)
    setting = "bare" if sometimes(0.15) else scene.setting
    return replace(scene, camera=camera, people=(person,), setting=setting)
