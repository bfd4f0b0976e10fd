"""Training clips from the simulator."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from respiration_ros.imaging.network_input import upright_crop
from respiration_ros.learning.clips.clip import CLIP_FRAMES, RATE_HZ, Clip
from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.people.breaths import true_breaths
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import Breathing, Camera, Encoding, Person, Scene
from respiration_ros.simulation.scenes.troubles import RENDERED, with_troubles

Random = np.random.Generator
_MASK_SHRINK = 4
# Each clip has one of these troubles, or none. Shifting and panning are left out, because the crop
# is fixed and would lose the person. The codec troubles are left out, because a camera's bits per
# pixel would leave nothing of pictures this small.
_TROUBLES = {
    "face": ("riding", "looking", "talking", "talking", "sun", "vibration", "sighs"),
    "chest": (*sorted(RENDERED.keys() - {"shifting", "panning", "h264", "h264_twice"}), "arms"),
}
_TROUBLED_SHARE = 0.5


def simulated_clips(part: str, count: int, side: int, seed: int) -> Iterator[Clip]:
    """Yields `count` clips of `side` x `side` pixels, each of a different person.

    `part` is "face" or "chest".
    """
    for number in range(count):
        random = np.random.default_rng([seed, number])
        scene = _random_scene(part, random)
        renderer = Renderer(scene)
        actor, frames = renderer.actors[0], list(renderer.frames())
        face, chest = actor.regions(0)
        box = (chest if part == "chest" else face).scaled(random.uniform(0.8, 1.25))
        box = replace(
            box,
            x=box.x + round(random.normal(0, 0.06 * box.width)),
            y=box.y + round(random.normal(0, 0.06 * box.height)),
        )
        breaths = true_breaths(scene, 0)
        masks = None
        if part == "chest":
            arms_cross_torso = scene.people[0].hands or scene.people[0].arms
            times = [frame.stamp for frame in frames] if arms_cross_torso else [0]
            masks = np.array(
                [upright_crop(actor.torso_mask(time), box, side // _MASK_SHRINK) for time in times],
                np.float16,
            )
        crops = np.array([upright_crop(frame.image, box, side) for frame in frames])
        yield Clip.from_crops(
            crops,
            np.interp([frame.stamp for frame in frames], breaths.times, breaths.volume),
            masks,
            str(number),
        )


def _random_scene(part: str, random: Random) -> Scene:
    sometimes = partial(_sometimes, random)
    is_face, height = part == "face", 2 * int(random.uniform(24, 65))
    camera = Camera(
        kind="thermal" if is_face or sometimes(0.3) else "night",
        width=height,
        height=height,
        fps=RATE_HZ,
        noise=log_uniform(random, 0.3, 1.5 if is_face else 1.2),
        light=log_uniform(random, 0.02, 0.2) * sometimes(0.3),
        auto_gain=sometimes(0.5),
        jpeg_quality=int(random.uniform(60, 95)) * sometimes(0.15),
        encodings=_random_encodings(random),
    )
    breathing = Breathing(
        rate_bpm=log_uniform(random, 7, 42 if is_face else 70),
        unevenness=random.uniform(0.02, 0.12),
        pause=random.uniform(0, 0.25),
    )
    person = replace((_face if is_face else _chest)(random), breathing=breathing)
    scene = Scene(
        seed=int(random.integers(1 << 31)),
        duration_s=CLIP_FRAMES / RATE_HZ,
        camera=camera,
        people=(person,),
        setting=str(random.choice(["cabin", "room", "bare"])),
    )
    names = random.choice(_TROUBLES[part], int(sometimes(_TROUBLED_SHARE))).tolist()
    return with_troubles(scene, names, random)


def _random_encodings(random: Random) -> tuple[Encoding, ...]:
    encoding = Encoding(crf=int(random.integers(12, 24)))
    return (encoding,) if _sometimes(random, 0.25) else ()


def _face(random: Random) -> Person:
    """Most heads sway at the pace of a breath but independently of it, so only warmth helps."""
    sometimes = partial(_sometimes, random)
    return Person(
        y=0.45,
        head=0.62,
        angle_deg=random.normal(0, 8),
        chest_px=log_uniform(random, 0.1, 1.0) * sometimes(0.15),
        nostril_k=log_uniform(random, 0.3, 3.0),
        mask=sometimes(0.3),
        glasses=sometimes(0.3),
        nods=log_uniform(random, 0.03, 0.4) * sometimes(0.4),
        sway_px=log_uniform(random, 0.05, 1.5) * sometimes(0.7),
    )


def _chest(random: Random) -> Person:
    sometimes = partial(_sometimes, random)
    return Person(
        y=0.1,
        head=random.uniform(0.28, 0.45),
        chest_px=log_uniform(random, 0.2, 3.0),
        head_follows=0.5,
        dress=str(random.choice(["folds", "any", "any"])),
        blanket=sometimes(0.15),
        hands=sometimes(0.25),
        sway_px=log_uniform(random, 0.05, 0.6) * sometimes(0.4),
    )


def _sometimes(random: Random, chance: float) -> bool:
    return bool(random.random() < chance)
