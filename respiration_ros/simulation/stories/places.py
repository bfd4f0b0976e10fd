"""Where stories happen: in a cot, a bed or a cabin, or in front of a robot."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.scene import Breathing, Camera, Encoding, Person, Scene

Random = np.random.Generator

# These resemble the zones and rate limits of the shipped settings in config/.
COT = Zone("cot", (0.1, 0.1, 0.8, 0.8), watch=True, rate_low_bpm=17, rate_high_bpm=62)
_BED = Zone("bed", (0.05, 0.2, 0.9, 0.65), watch=True, rate_low_bpm=8, rate_high_bpm=25)
_SEATS = (Zone("left", (0, 0.1, 0.5, 0.9)), Zone("right", (0.5, 0.1, 0.5, 0.9)))
_SEAT_X = (0.26, 0.74)


def adult(random: Random, x: float, y: float, head: float, angle_deg: float = 0.0) -> Person:
    """Draws an adult who breathes quietly. The arguments are as the fields of Person."""
    return Person(
        x=x,
        y=y,
        head=head,
        angle_deg=angle_deg,
        breathing=Breathing(rate_bpm=random.uniform(11, 21), unevenness=random.uniform(0.02, 0.07)),
        chest_px=head / 0.22 * log_uniform(random, 0.5, 1.2),
        nostril_k=log_uniform(random, 0.2, 1.2),
        dress=str(random.choice(["folds", "any"])),
    )


def _infant(random: Random, x: float, y: float, angle_deg: float) -> Person:
    return replace(
        adult(random, x, y, random.uniform(0.18, 0.23), angle_deg),
        breathing=Breathing(rate_bpm=random.uniform(24, 46), unevenness=random.uniform(0.04, 0.1)),
        chest_px=log_uniform(random, 0.6, 1.5),
        head_follows=0.15,
        infant=True,
        belly=True,
        dress="any",
    )


def _camera(random: Random, *kinds: str, size: tuple[int, int] = (320, 240)) -> Camera:
    kind = str(random.choice(kinds))
    compressed = kind != "thermal" and random.random() < 0.25
    camera = Camera(
        kind=kind,
        width=size[0],
        height=size[1],
        fps=9 if kind == "thermal" else 10,
        noise=random.uniform(0.6, 1.3),
        auto_gain=kind == "thermal" and random.random() < 0.4,
    )
    encoding = Encoding(crf=int(random.integers(12, 19)))
    return replace(camera, encodings=(encoding,)) if compressed else camera


def _cot(random: Random) -> Scene:
    side = random.choice([-1, 1])
    child = _infant(random, 0.5 + 0.2 * side, random.uniform(0.33, 0.45), 90 * side)
    child = replace(
        child,
        angle_deg=child.angle_deg + random.uniform(-15, 15),
        face_down=random.random() < 0.4,
    )
    camera = _camera(random, "night", "night", "colour", size=(384, 216))
    return Scene(camera=camera, people=(child,), setting="cot", zones=(COT,))


def _bed(random: Random) -> Scene:
    side = random.choice([-1, 1])
    sleeper = adult(random, 0.5 + 0.3 * side, 0.4, random.uniform(0.17, 0.2), 90 * side)
    sleeper = replace(sleeper, blanket=random.random() < 0.4)
    camera = _camera(random, "thermal", "night", "colour")
    return Scene(camera=camera, people=(sleeper,), setting="bed", zones=(_BED,))


def _cabin(random: Random) -> Scene:
    x, y = float(random.choice(_SEAT_X)), random.uniform(0.3, 0.36)
    child = _infant(random, x, y + 0.05, random.uniform(-15, 15))
    passenger = replace(adult(random, x, y, 0.2), glances=0.8 if random.random() < 0.4 else 0.0)
    return Scene(
        camera=_camera(random, "thermal", "night", "colour"),
        people=(child if random.random() < 0.4 else passenger,),
        zones=_SEATS if random.random() < 0.7 else (),
    )


def _robot(random: Random) -> Scene:
    x = random.choice([0.32, 0.68]) + random.uniform(-0.04, 0.04)
    person = adult(random, x, random.uniform(0.25, 0.32), random.uniform(0.2, 0.25))
    if random.random() < 0.4:
        person = replace(person, talks=True, nods=0.6, glances=0.8)
    return Scene(camera=_camera(random, "thermal", "colour"), people=(person,), setting="room")


PLACES: dict[str, Callable[[Random], Scene]] = {
    "cot": _cot,
    "bed": _bed,
    "cabin": _cabin,
    "robot": _robot,
}
