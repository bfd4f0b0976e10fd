"""Parked cars, empty or with a child in them."""

from dataclasses import replace

import numpy as np

from respiration_ros.simulation.scene import Scene
from respiration_ros.simulation.scenes import random_scenes

Random = np.random.Generator


def parked(random: Random) -> Scene:
    """Returns 30 s of an empty car, with bags and toys over which the shade of a tree moves."""
    camera = random_scenes.seated_adult(random).camera
    camera = replace(camera, sun=random.uniform(0, 0.5), light=random.uniform(0, 0.15))
    things = int(random.integers(2, 7))
    return Scene(camera=camera, things=things, people=(), duration_s=30)


def left_child(random: Random) -> Scene:
    """Returns a parked car in which an infant sleeps roughly upright, with the face showing."""
    child = replace(
        random_scenes.sleeping_infant(random).people[0],
        x=random.uniform(0.3, 0.7),
        y=random.uniform(0.3, 0.45),
        angle_deg=random.uniform(-25, 25),
        chest_px=random.uniform(0.3, 1.0),
        face_down=False,
        head_covered=False,
    )
    return replace(parked(random), people=(child,))


def left_newborn(random: Random) -> Scene:
    """Returns a parked car in which a newborn sleeps under a blanket that covers the head too."""
    scene = left_child(random)
    child = replace(
        scene.people[0], head=random.uniform(0.12, 0.18), blanket=True, head_covered=True
    )
    breathing = replace(child.breathing, rate_bpm=30)
    return replace(scene, people=(replace(child, breathing=breathing),))
