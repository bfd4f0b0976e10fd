"""Scenes of 60 s whose camera and person are drawn at random."""

import numpy as np

from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.scene import Breathing, Camera, Manner, Person, Scene
from respiration_ros.simulation.scenes.edits import with_breathing, with_camera, with_person
from respiration_ros.simulation.scenes.troubles import compressed

Random = np.random.Generator


def seated_adult(random: Random) -> Scene:
    """Returns an adult who sits still in a cabin or a room, before any kind of camera.

    The chest's movement is drawn around a real one's: about 0.4% of the shoulders' width, which
    here is 0.45 pixels.
    """
    kind = str(random.choice(["thermal", "night", "colour"]))
    camera = Camera(
        kind=kind,
        fps=9 if kind == "thermal" else random.choice([10, 15]),
        noise=random.uniform(0.6, 2 if kind == "night" else 1.3),
        auto_gain=random.random() < 0.4,
    )
    head = random.uniform(0.22, 0.32)
    person = Person(
        x=random.uniform(0.42, 0.58),
        y=random.uniform(0.24, 0.32),
        head=head,
        breathing=Breathing(
            rate_bpm=random.uniform(9, 26),
            unevenness=random.uniform(0.02, 0.07),
            pause=random.uniform(0.02, 0.22),
        ),
        chest_px=head / 0.26 * log_uniform(random, 0.3, 1.0),
        nostril_k=log_uniform(random, 0.2, 1.2),
        dress=str(random.choice(["folds", "any"])),
        glasses=random.random() < 0.2,
    )
    setting = str(random.choice(["cabin", "room"]))
    return Scene(camera=camera, people=(person,), setting=setting, duration_s=60)


def sleeping_infant(random: Random) -> Scene:
    """Returns an infant in any pose in a cot, on a night camera whose video may be compressed."""
    angle, head = random.uniform(-np.pi, np.pi), random.uniform(0.16, 0.26)
    cover_draw = random.random()
    person = Person(
        x=random.uniform(0.4, 0.6) + 0.7 * head * np.sin(angle),
        y=random.uniform(0.42, 0.58) - 1.2 * head * np.cos(angle),
        head=head,
        angle_deg=np.degrees(angle),
        breathing=Breathing(
            rate_bpm=log_uniform(random, 20, 70),
            unevenness=random.uniform(0.05, 0.15),
            pause=random.uniform(0, 0.2),
            sigh_chance=0.015,
            rest_chance=0.015,
        ),
        chest_px=log_uniform(random, 0.1, 1.5),
        head_follows=0.15,
        infant=True,
        belly=True,
        dress="any",
        face_down=random.random() < 0.5,
        blanket=cover_draw < 0.5,
        head_covered=cover_draw < 0.1,
    )
    camera = Camera(kind="night", width=480, height=270, fps=10, noise=random.uniform(0.5, 1.5))
    things = int(random.integers(3))
    scene = Scene(camera=camera, people=(person,), setting="cot", things=things, duration_s=60)
    return compressed(int(random.integers(3)), (0.06, 0.4))(scene, random)


def thermal_adult(random: Random) -> Scene:
    return with_camera(seated_adult(random), kind="thermal", fps=9, noise=random.uniform(0.6, 1.3))


def crying_infant(random: Random) -> Scene:
    scene = with_person(sleeping_infant(random), talks=True, nods=random.uniform(0.1, 0.5))
    return with_breathing(scene, manner=Manner.CRYING)


def periodic_infant(random: Random) -> Scene:
    rate_bpm = random.uniform(35, 65)
    return with_breathing(sleeping_infant(random), manner=Manner.PERIODIC, rate_bpm=rate_bpm)
