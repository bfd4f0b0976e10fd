"""Scenes that draw their camera, their person and the strength of their troubles at random."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from respiration_ros.core.zones import Zone
from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.scene import Breathing, Camera, Encoding, Manner, Person, Scene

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


def _lit(scene: Scene, **changes: Any) -> Scene:
    """A thermal camera does not see light, so night vision takes its place."""
    return _camera(scene, kind=scene.camera.kind.replace("thermal", "night"), **changes)


def _voiced(manner: Manner) -> Trouble:
    return lambda scene, random: _breathing(
        _person(scene, talks=True, nods=random.uniform(0.2, 1)), manner=manner
    )


def _close_up(scene: Scene, random: Random) -> Scene:
    """Little but the collar and the tops of the shoulders shows below the face."""
    head = random.uniform(0.55, 0.72)
    people = (
        replace(one, head=head, y=1 - head * random.uniform(0.75, 1), chest_px=lift)
        for one in scene.people
        for lift in [one.chest_px * head / one.head]
    )
    return replace(scene, people=tuple(people))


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
    "speech": _voiced(Manner.SPEECH),
    "laughter": _voiced(Manner.LAUGHTER),
    "close_up": _close_up,
    "still_shade": lambda scene, random: _lit(scene, shade=random.uniform(0.1, 0.4)),
    "swaying_shade": lambda scene, random: _lit(
        scene, shade=random.uniform(0.05, 0.3), shade_sway_px=log_uniform(random, 0.5, 3)
    ),
    "thread": lambda scene, random: _lit(scene, thread=random.uniform(0.1, 0.4)),
    "strobe": lambda scene, _: _lit(scene, strobed=True),
    "dots": lambda scene, random: _camera(scene, kind="night", dots=random.uniform(0.3, 0.9)),
    "noise_filter": lambda scene, random: _encoded(int(random.integers(2)), (0.2, 0.5))(
        _camera(scene, auto_gain=True, noise_filter=random.uniform(0.6, 0.92)), random
    ),
}
COMMUTE = ("riding", "looking", "arms")
TALKER = ("speech", "looking")
OF_THE_CABIN = (
    *("sun", "panning", "hunting", "vibration", "fan", "curtain", "swinging_toy", "h264"),
    *("swaying_shade", "thread"),
)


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


def thermal_adult(random: Random) -> Scene:
    return _camera(seated_adult(random), kind="thermal", fps=9, noise=random.uniform(0.6, 1.3))


def crying_infant(random: Random) -> Scene:
    scene = _person(sleeping_infant(random), talks=True, nods=random.uniform(0.1, 0.5))
    return _breathing(scene, manner=Manner.CRYING)


def periodic_infant(random: Random) -> Scene:
    rate_bpm = random.uniform(35, 65)
    return _breathing(sleeping_infant(random), manner=Manner.PERIODIC, rate_bpm=rate_bpm)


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
