"""The catalogue of troubles: everything that makes breathing hard to measure, or imitates it.

A trouble is produced in up to two ways. Its `add_to_scene` puts it into rendered video, for scoring
and for training. A function in `learning/synthetic/troubles.py`, registered under the same name,
models it in synthetic traces, from which `fused` mostly learns.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from respiration_ros.simulation.motions import log_uniform
from respiration_ros.simulation.scene import Encoding, Manner, Scene
from respiration_ros.simulation.scenes.edits import with_breathing, with_camera, with_person

Random = np.random.Generator
SceneChange = Callable[[Scene, Random], Scene]


@dataclass(frozen=True)
class Trouble:
    description: str
    add_to_scene: SceneChange | None = None


def _lit(scene: Scene, **changes: Any) -> Scene:
    """A thermal camera does not see light, so night vision takes its place."""
    return with_camera(scene, kind=scene.camera.kind.replace("thermal", "night"), **changes)


def _voiced(manner: Manner) -> SceneChange:
    return lambda scene, random: with_breathing(
        with_person(scene, talks=True, nods=random.uniform(0.2, 1)), manner=manner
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


def _moving(name: str) -> SceneChange:
    return lambda scene, _: replace(scene, movers=(*scene.movers, name))


def compressed(passes: int, bits_a_pixel: tuple[float, float] = (0.08, 0.4)) -> SceneChange:
    """0.1 bits a pixel is 2 Mbit/s at 1280x720 and 20 frames a second."""

    def encoding(random: Random) -> Encoding:
        capped = random.random() < 0.6
        return Encoding(
            key_frames_s=random.choice([1, 2, 2, 3, 4, 5] if capped else [2, 5, 10, 17]),
            bits_a_pixel=log_uniform(random, *bits_a_pixel) * capped,
            crf=int(random.integers(18, 25)),
        )

    return lambda scene, random: with_camera(
        scene, auto_gain=True, encodings=tuple(encoding(random) for _ in range(passes))
    )


TROUBLES = {
    "riding": Trouble(
        "The body bounces and leans in a moving vehicle",
        lambda scene, random: with_person(
            scene,
            bounce_mm=random.uniform(0.5, 2),
            lean_deg=random.uniform(0.15, 0.5),
            seat_belt=random.random() < 0.7,
        ),
    ),
    "shifting": Trouble(
        "The person shifts in the seat",
        lambda scene, random: with_person(scene, shifts_every_s=random.uniform(12, 20)),
    ),
    "looking": Trouble(
        "The head turns to look around",
        lambda scene, random: with_person(scene, glances=random.uniform(0.5, 1.2)),
    ),
    "talking": Trouble(
        "The mouth moves and the head nods, with quiet breathing",
        lambda scene, random: with_person(scene, talks=True, nods=random.uniform(0.2, 1)),
    ),
    "arms": Trouble(
        "Arms and hands pass in front of the chest",
        lambda scene, random: with_person(scene, arms=True, hands=random.random() < 0.3),
    ),
    "sun": Trouble(
        "Patches of sun sweep over the scene",
        lambda scene, random: with_camera(scene, sun=random.uniform(0.2, 0.9)),
    ),
    "panning": Trouble(
        "The camera pans slowly",
        lambda scene, random: with_camera(scene, pan_px=log_uniform(random, 1, 10)),
    ),
    "hunting": Trouble(
        "The autofocus hunts, which zooms and blurs",
        lambda scene, random: with_camera(scene, hunting=log_uniform(random, 0.001, 0.006)),
    ),
    "vibration": Trouble(
        "The camera vibrates",
        lambda scene, random: with_camera(scene, vibration_px=log_uniform(random, 0.2, 1.5)),
    ),
    "fan": Trouble("A fan turns in view", _moving("fan")),
    "curtain": Trouble("A curtain blows in view", _moving("curtain")),
    "swinging_toy": Trouble("A toy swings in view", _moving("swinging_toy")),
    "h264": Trouble("The video is compressed", compressed(1)),
    "h264_twice": Trouble("The video is compressed twice", compressed(2)),
    "dark_clothes": Trouble(
        "The clothes have no pattern",
        lambda scene, random: with_person(scene, dress="plain", hands=random.random() < 0.5),
    ),
    "one_piece": Trouble(
        "The chest and the head rise as one rigid body",
        lambda scene, random: with_person(scene, one_piece=random.uniform(0.7, 0.95)),
    ),
    "sighs": Trouble(
        "The breathing is uneven, with sighs and rests",
        lambda scene, random: with_breathing(
            scene,
            unevenness=random.uniform(0.05, 0.1),
            sigh_chance=0.06,
            sigh_depth=log_uniform(random, 2, 10),
            rest_chance=0.04,
        ),
    ),
    "speech": Trouble("The person breathes as in conversation", _voiced(Manner.SPEECH)),
    "laughter": Trouble("The person laughs", _voiced(Manner.LAUGHTER)),
    "close_up": Trouble("Only the collar and the shoulders show below the face", _close_up),
    "still_shade": Trouble(
        "Bands of shade lie on the scene",
        lambda scene, random: _lit(scene, shade=random.uniform(0.1, 0.4)),
    ),
    "swaying_shade": Trouble(
        "Bands of shade sway in a draught",
        lambda scene, random: _lit(
            scene, shade=random.uniform(0.05, 0.3), shade_sway_px=log_uniform(random, 0.5, 3)
        ),
    ),
    "thread": Trouble(
        "A lit thread hangs before the lens",
        lambda scene, random: _lit(scene, thread=random.uniform(0.1, 0.4)),
    ),
    "strobe": Trouble("The lamp is strobed", lambda scene, _: _lit(scene, strobed=True)),
    "dots": Trouble(
        "A depth camera's projector casts dots",
        lambda scene, random: with_camera(scene, kind="night", dots=random.uniform(0.3, 0.9)),
    ),
    "noise_filter": Trouble(
        "The camera's temporal noise filter smears small motion",
        lambda scene, random: compressed(int(random.integers(2)), (0.2, 0.5))(
            with_camera(scene, auto_gain=True, noise_filter=random.uniform(0.6, 0.92)), random
        ),
    ),
    # These are only modelled in synthetic traces. Some named scenes have their own versions.
    "restlessness": Trouble("The body and its clothes drift slightly"),
    "heartbeat": Trouble("The pulse moves the chest and the head"),
    "swaying": Trouble("The body sways at the pace of a breath"),
    "covering": Trouble("A board or a blanket is drawn over the chest"),
    "shaking": Trouble("The camera shakes at random"),
    "rocking": Trouble("The camera rocks at the pace of a breath"),
    "changing_light": Trouble("The light rises and falls"),
    "clock": Trouble("The camera writes a clock into its picture"),
}
# The order of the names decides what a seed draws, so add new troubles at the end.
RENDERED = {name: one.add_to_scene for name, one in TROUBLES.items() if one.add_to_scene}

# Troubles that come together.
COMMUTE = ("riding", "looking", "arms")
TALKER = ("speech", "looking")
OF_THE_CABIN = (
    *("sun", "panning", "hunting", "vibration", "fan", "curtain", "swinging_toy", "h264"),
    *("swaying_shade", "thread"),
)
OF_THE_NURSERY = ("still_shade", "swaying_shade", "thread", "noise_filter")


def with_troubles(scene: Scene, names: Sequence[str], random: Random) -> Scene:
    for name in names:
        scene = RENDERED[name](scene, random)
    return scene


def some_troubles(random: Random) -> list[str]:
    return random.choice(list(RENDERED), random.integers(2, 5), replace=False).tolist()
