"""Scenes that draw their camera, their person and the strength of their troubles at random."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from respiration_ros.core.zones import Zone
from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.scene import Breathing, Camera, Encoding, Person, Scene

Random = np.random.Generator
Trouble = Callable[[Scene, Random], Scene]

HOLD = (30.0, 20.0)  # start and length


def _person(scene: Scene, **changes: Any) -> Scene:
    return replace(scene, people=tuple(replace(one, **changes) for one in scene.people))


def _breathing(scene: Scene, **changes: Any) -> Scene:
    people = (replace(one, breathing=replace(one.breathing, **changes)) for one in scene.people)
    return replace(scene, people=tuple(people))


def _camera(scene: Scene, **changes: Any) -> Scene:
    return replace(scene, camera=replace(scene.camera, **changes))


def _moving(name: str) -> Trouble:
    return lambda scene, _: replace(scene, movers=(*scene.movers, name))


def _encoded(passes: int, bits_a_pixel: tuple[float, float] = (0.08, 0.4)) -> Trouble:
    """0.1 bits a pixel is 2 Mbit/s at 1280x720 and 20 frames a second."""

    def encoding(random: Random) -> Encoding:
        capped = random.random() < 0.6
        return Encoding(
            key_frames_s=random.choice([1, 2, 2, 3, 4, 5] if capped else [2, 5, 10, 17]),
            bits_a_pixel=log_uniform(random, *bits_a_pixel) * capped,
            crf=int(random.integers(18, 25)),
        )

    return lambda scene, random: _camera(
        scene, auto_gain=True, encodings=tuple(encoding(random) for _ in range(passes))
    )


TROUBLES: dict[str, Trouble] = {
    "riding": lambda scene, random: _person(
        scene,
        bounce_mm=random.uniform(0.5, 2),
        lean_deg=random.uniform(0.15, 0.5),
        seat_belt=random.random() < 0.7,
    ),
    "shifting": lambda scene, random: _person(scene, shifts_every_s=random.uniform(12, 20)),
    "looking": lambda scene, random: _person(scene, glances=random.uniform(0.5, 1.2)),
    "talking": lambda scene, random: _person(scene, talks=True, nods=random.uniform(0.2, 1)),
    "arms": lambda scene, random: _person(scene, arms=True, hands=random.random() < 0.3),
    "sun": lambda scene, random: _camera(scene, sun=random.uniform(0.2, 0.9)),
    "panning": lambda scene, random: _camera(scene, pan_px=log_uniform(random, 1, 10)),
    "hunting": lambda scene, random: _camera(scene, hunting=log_uniform(random, 0.001, 0.006)),
    "vibration": lambda scene, random: _camera(scene, vibration_px=log_uniform(random, 0.2, 1.5)),
    "fan": _moving("fan"),
    "curtain": _moving("curtain"),
    "swinging_toy": _moving("swinging_toy"),
    "h264": _encoded(1),
    "h264_twice": _encoded(2),
    "dark_clothes": lambda scene, random: _person(
        scene, dress="plain", hands=random.random() < 0.5
    ),
    "one_piece": lambda scene, random: _person(scene, one_piece=random.uniform(0.7, 0.95)),
    "sighs": lambda scene, random: _breathing(
        scene,
        unevenness=random.uniform(0.05, 0.1),
        sigh_chance=0.06,
        sigh_depth=log_uniform(random, 2, 10),
        rest_chance=0.04,
    ),
}
COMMUTE = ("riding", "looking", "arms")
OF_THE_CABIN = ("sun", "panning", "hunting", "vibration", "fan", "curtain", "swinging_toy", "h264")


def seated_adult(random: Random) -> Scene:
    """A real chest lifts by about 0.4% of the shoulders' width, which here is 0.45 pixels."""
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
    """On a baby monitor, in any pose."""
    angle, head = random.uniform(-np.pi, np.pi), random.uniform(0.16, 0.26)
    covered = random.random()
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
        blanket=covered < 0.5,
        hidden=covered < 0.1,
    )
    camera = Camera(kind="night", width=480, height=270, fps=10, noise=random.uniform(0.5, 1.5))
    things = int(random.integers(3))
    scene = Scene(camera=camera, people=(person,), setting="cot", things=things, duration_s=60)
    return _encoded(int(random.integers(3)), (0.06, 0.4))(scene, random)


def with_troubles(scene: Scene, names: Sequence[str], random: Random) -> Scene:
    for name in names:
        scene = TROUBLES[name](scene, random)
    return scene


def some_troubles(random: Random) -> list[str]:
    return random.choice(list(TROUBLES), random.integers(2, 5), replace=False).tolist()


def with_hold(scene: Scene) -> Scene:
    return replace(_breathing(scene, holds=(HOLD,)), duration_s=sum(HOLD) + 15)


def with_dummy(scene: Scene) -> Scene:
    return _breathing(scene, rate_bpm=0)


def with_empty_seat(scene: Scene) -> Scene:
    return replace(scene, people=(), zones=(Zone("seat", (0.2, 0.1, 0.6, 0.9), watch=True),))
