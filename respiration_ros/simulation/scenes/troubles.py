"""The catalogue of troubles: everything that makes breathing hard to measure, or imitates it.

A trouble is produced in up to two ways. Its `add_to_scene` puts it into rendered video, for scoring
and for training. A function in `learning/synthetic/troubles.py`, registered under the same name,
models it in synthetic traces, from which `fused` mostly learns.

The rendered training scenes draw any trouble for an adult. To have one drawn for empty seats too,
list it in `CABIN_TROUBLES`, and for infants in that or in `NURSERY_TROUBLES`.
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
    """One cause of difficulty. It has no `add_to_scene` if only synthetic traces model it."""

    description: str
    add_to_scene: SceneChange | None = None


def _with_light(scene: Scene, **changes: Any) -> Scene:
    """Changes the light. A thermal camera would not see that, so a night camera replaces it."""
    return with_camera(scene, kind=scene.camera.kind.replace("thermal", "night"), **changes)


def _voiced(manner: Manner) -> SceneChange:
    return lambda scene, random: with_breathing(
        with_person(scene, talks=True, nods=random.uniform(0.2, 1)), manner=manner
    )


def _close_up(scene: Scene, random: Random) -> Scene:
    head = random.uniform(0.55, 0.72)
    people = []
    for person in scene.people:
        y = 1 - head * random.uniform(0.75, 1)
        chest_px = person.chest_px * head / person.head
        people.append(replace(person, head=head, y=y, chest_px=chest_px))
    return replace(scene, people=tuple(people))


def _with_mover(name: str) -> SceneChange:
    return lambda scene, _: replace(scene, movers=(*scene.movers, name))


def compressed(passes: int, bits_per_pixel: tuple[float, float] = (0.08, 0.4)) -> SceneChange:
    """Returns a change that sends a scene's video through H.264 `passes` times.

    It also turns automatic gain on, even for no passes, because the codec needs 8 bits.
    `bits_per_pixel` is the range of the cap on the bit rate, for passes that have one: 0.1 is 2
    Mbit/s at 1280x720 and 20 frames a second.
    """

    def encoding(random: Random) -> Encoding:
        capped = random.random() < 0.6
        key_frame_interval_s = random.choice([1, 2, 2, 3, 4, 5] if capped else [2, 5, 10, 17])
        cap = log_uniform(random, *bits_per_pixel)
        return Encoding(
            key_frame_interval_s=key_frame_interval_s,
            bits_per_pixel=cap if capped else 0.0,
            crf=int(random.integers(18, 25)),
        )

    return lambda scene, random: with_camera(
        scene, auto_gain=True, encodings=tuple(encoding(random) for _ in range(passes))
    )


TROUBLES = {
    "riding": Trouble(
        "The body bounces and leans as in a moving vehicle, usually under a seat belt",
        lambda scene, random: with_person(
            scene,
            bounce_mm=random.uniform(0.5, 2),
            lean_deg=random.uniform(0.15, 0.5),
            seat_belt=random.random() < 0.7,
        ),
    ),
    "shifting": Trouble(
        "The person settles into a new posture every 12 to 20 s or so, and the clothes slide",
        lambda scene, random: with_person(scene, shifts_every_s=random.uniform(12, 20)),
    ),
    "looking": Trouble(
        "The head turns and tilts every few seconds, to look around",
        lambda scene, random: with_person(scene, glances=random.uniform(0.5, 1.2)),
    ),
    "talking": Trouble(
        "The mouth moves and the head nods, with quiet breathing",
        lambda scene, random: with_person(scene, talks=True, nods=random.uniform(0.2, 1)),
    ),
    "arms": Trouble(
        "An arm moves and rests in front of the chest, and in some scenes a hand crosses it too",
        lambda scene, random: with_person(scene, arms=True, hands=random.random() < 0.3),
    ),
    "sun": Trouble(
        "Patches of sun sweep over the scene",
        lambda scene, random: with_camera(scene, sun=random.uniform(0.2, 0.9)),
    ),
    "panning": Trouble(
        "The camera pans slowly to and fro, and people move farther than the background",
        lambda scene, random: with_camera(scene, pan_px=log_uniform(random, 1, 10)),
    ),
    "hunting": Trouble(
        "The autofocus hunts, which zooms and blurs",
        lambda scene, random: with_camera(scene, hunting=log_uniform(random, 0.001, 0.006)),
    ),
    "vibration": Trouble(
        "The camera vibrates at 8 to 50 Hz, which the frame rate aliases",
        lambda scene, random: with_camera(scene, vibration_px=log_uniform(random, 0.2, 1.5)),
    ),
    "fan": Trouble("A fan spins and swings from side to side", _with_mover("fan")),
    "curtain": Trouble("A curtain blows in view", _with_mover("curtain")),
    "swinging_toy": Trouble("A toy swings in view", _with_mover("swinging_toy")),
    "h264": Trouble("The video passes through H.264", compressed(1)),
    "h264_twice": Trouble("The video passes through H.264 twice", compressed(2)),
    "dark_clothes": Trouble(
        "The clothes are dark and almost without folds; in half the scenes a hand crosses them",
        lambda scene, random: with_person(scene, dress="plain", hands=random.random() < 0.5),
    ),
    "one_piece": Trouble(
        "The whole trunk rises almost rigidly with each breath, and the head by about half as much",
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
    "speech": Trouble(
        "The person talks, nods and breathes as in conversation", _voiced(Manner.SPEECH)
    ),
    "laughter": Trouble(
        "The person laughs, talks and nods in bouts, between quiet breaths",
        _voiced(Manner.LAUGHTER),
    ),
    "close_up": Trouble(
        "The face is so near that only the collar and the tops of the shoulders show below it",
        _close_up,
    ),
    "still_shade": Trouble(
        "Bands of shade lie on the scene",
        lambda scene, random: _with_light(scene, shade=random.uniform(0.1, 0.4)),
    ),
    "swaying_shade": Trouble(
        "Bands of shade sway in a draught",
        lambda scene, random: _with_light(
            scene, shade=random.uniform(0.05, 0.3), shade_sway_px=log_uniform(random, 0.5, 3)
        ),
    ),
    "thread": Trouble(
        "A lit thread sways in front of the lens",
        lambda scene, random: _with_light(scene, thread=random.uniform(0.1, 0.4)),
    ),
    "strobe": Trouble(
        "The lamp lights only every second frame", lambda scene, _: _with_light(scene, strobed=True)
    ),
    "dots": Trouble(
        "A depth camera's projector casts dots that stay still in the infrared image",
        lambda scene, random: with_camera(scene, kind="night", dots=random.uniform(0.3, 0.9)),
    ),
    "noise_filter": Trouble(
        "A temporal noise filter smears small motion; in half the scenes H.264 follows it",
        lambda scene, random: compressed(int(random.integers(2)), (0.2, 0.5))(
            with_camera(scene, auto_gain=True, noise_filter=random.uniform(0.6, 0.92)), random
        ),
    ),
    # The rest are modelled only in synthetic traces. In rendered video, every living person is
    # restless, nobody has a heartbeat, and some named scenes have versions of the others.
    "restlessness": Trouble("The body and its clothes drift slightly"),
    "heartbeat": Trouble("The pulse moves the chest and the head"),
    "swaying": Trouble("The body sways at the pace of a breath"),
    "covering": Trouble("A board or a blanket is drawn over the chest"),
    "shaking": Trouble("The camera shakes at random"),
    "rocking": Trouble("The camera rocks at the pace of a breath"),
    "changing_light": Trouble("The light rises and falls"),
    "clock": Trouble("The camera writes a clock into its picture"),
}
# The troubles that can be added to a scene. Their order decides what a seed draws, so add new
# ones at the end.
RENDERED = {
    name: trouble.add_to_scene for name, trouble in TROUBLES.items() if trouble.add_to_scene
}

# Troubles that come together: in a moving car, and in a conversation.
COMMUTE = ("riding", "looking", "arms")
TALKER = ("speech", "looking")
# Troubles of the surroundings and the camera, which can occur with nobody there.
CABIN_TROUBLES = (
    *("sun", "panning", "hunting", "vibration", "fan", "curtain", "swinging_toy", "h264"),
    *("swaying_shade", "thread"),
)
# Troubles that are typical of a baby monitor.
NURSERY_TROUBLES = ("still_shade", "swaying_shade", "thread", "noise_filter")


def with_troubles(scene: Scene, names: Sequence[str], random: Random) -> Scene:
    """Returns the scene with each of the named RENDERED troubles added, at a random strength."""
    for name in names:
        scene = RENDERED[name](scene, random)
    return scene


def some_troubles(random: Random) -> list[str]:
    """Draws the names of two to four different RENDERED troubles."""
    return random.choice(list(RENDERED), random.integers(2, 5), replace=False).tolist()
