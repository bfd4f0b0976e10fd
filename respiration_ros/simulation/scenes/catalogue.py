"""The named scenes. The seed picks the faces, the rooms, the rates and every random movement."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.simulation.scene import Breathing, Camera, Move, Person, Scene
from respiration_ros.simulation.scenes import edits, locked_cars, random_scenes, troubles

Random = np.random.Generator
SceneBuilder = Callable[[Random], Scene]

THERMAL = Camera()
LEPTON = Camera(width=160, height=120)
COLOUR = Camera(kind="colour", fps=15)
NIGHT = Camera(kind="night", fps=15, noise=2)
DUMMY = Person(breathing=Breathing(rate_bpm=0))
_SEATS = (Zone("left", (0, 0, 0.5, 1), watch=True), Zone("right", (0.5, 0, 0.5, 1), watch=True))


def _person(random: Random, rates: tuple[float, float] = (10, 24), **changes: Any) -> Person:
    """Draws a person whose rate is within `rates`. `changes` are fields of Person or Breathing."""
    plan = {name: changes.pop(name) for name in list(changes) if hasattr(Breathing, name)}
    breathing = Breathing(rate_bpm=random.uniform(*rates), **plan)
    return replace(Person(breathing=breathing, chest_px=random.uniform(0.3, 1.0)), **changes)


def _alone(
    camera: Camera, setting: str = "cabin", seconds: float = 90, **person: Any
) -> SceneBuilder:
    return lambda random: Scene(
        camera=camera, setting=setting, duration_s=seconds, people=(_person(random, **person),)
    )


def _side_by_side(random: Random, count: int, **person: Any) -> tuple[Person, ...]:
    """Draws people side by side, each of whom breathes at a clearly different rate."""
    rates = random.permutation([(9, 11), (13, 15), (17, 20), (23, 27)])
    head = 0.2 if count == 2 else 0.165
    return tuple(
        _person(random, tuple(rates[seat]), x=(seat + 0.5) / count, y=0.33, head=head, **person)
        for seat in range(count)
    )


def _disturbed(camera: Camera) -> Camera:
    shutter_s = 15 if camera.kind == "thermal" else 0
    return replace(
        camera, shake_px=0.7, rocking_px=1.2, light=0.15, auto_gain=True, shutter_every_s=shutter_s
    )


def _beside_dummy(random: Random) -> Scene:
    living, other = _side_by_side(random, 2)
    return Scene(
        people=(replace(living, x=0.32), replace(other, x=0.68, breathing=DUMMY.breathing))
    )


def _passengers(random: Random) -> Scene:
    """The demo's scene: one of two passengers stops breathing for 23 s."""
    stopping = _person(random, (18, 18), x=0.73, y=0.33, head=0.2, chest_px=0.9, holds=((20, 23),))
    return Scene(
        duration_s=65,
        people=(_person(random, (13, 13), x=0.27, y=0.33, head=0.2, chest_px=0.8), stopping),
    )


def _passer_by(random: Random) -> Scene:
    across = Move((40, 45), 1.3, 0.15)
    walker = _person(random, x=-0.3, y=0.15, head=0.3, present=across.during, moves=(across,))
    return Scene(people=(_person(random), walker))


def _attended(random: Random) -> Scene:
    patient, carer = _side_by_side(random, 2)
    people = (replace(patient, x=0.33), replace(carer, x=0.64, present=(30, 60), hands=True))
    return Scene(setting="room", people=people, zones=(Zone("chair", (0.05, 0, 0.45, 1)),))


def _under_blanket(random: Random) -> Scene:
    child = _person(random, (22, 36), x=0.3, y=0.4, head=0.12, head_covered=True, chest_px=0.5)
    return Scene(people=(child,), zones=(Zone("cot", (0.1, 0.25, 0.4, 0.7), watch=True),))


def _vacant(camera: Camera, setting: str) -> SceneBuilder:
    """The scene has no people and no watched zone, so any subject in it is a false one."""

    def build(random: Random) -> Scene:
        eight_bits, burnt_in = (random.random(2) < (0.6, 0.7)).tolist()
        varied_camera = replace(
            camera, auto_gain=eight_bits, burnt_in=burnt_in, light=random.uniform(0, 0.15)
        )
        things = int(random.integers(3, 8))
        return Scene(camera=varied_camera, setting=setting, things=things, people=(), duration_s=20)

    return build


def _troubled(*names: str) -> SceneBuilder:
    return lambda random: troubles.with_troubles(random_scenes.seated_adult(random), names, random)


def _varied(
    scenes: dict[str, SceneBuilder], suffix: str, change: Callable[[Scene], Scene]
) -> dict[str, SceneBuilder]:
    """Returns a changed version of each scene, named NAME_SUFFIX."""

    def changed(build: SceneBuilder) -> SceneBuilder:
        return lambda random: change(build(random))

    return {f"{name}_{suffix}": changed(build) for name, build in scenes.items()}


_ONE_TROUBLE = {name: _troubled(name) for name in troubles.RENDERED}
_TOGETHER: dict[str, SceneBuilder] = {
    "commute": _troubled(*troubles.COMMUTE),
    "commute_thermal": lambda random: troubles.with_troubles(
        random_scenes.thermal_adult(random), troubles.COMMUTE, random
    ),
    "talker": _troubled(*troubles.TALKER),
    "several": lambda random: _troubled(*troubles.some_troubles(random))(random),
}
_UNTROUBLED = {"adult": _troubled(), "infant": random_scenes.sleeping_infant}
_RANDOMISED = _UNTROUBLED | _ONE_TROUBLE | _TOGETHER

_SHAKING: dict[str, Any] = {"shake_px": 1.0, "rocking_px": 1.5, "light": 0.2}
_LYING = {"x": 0.2, "y": 0.52, "head": 0.22, "angle_deg": -90, "blanket": True}
_HOLDS = ((35, 15), (80, 45))  # start and length, in seconds
_DEPTH_CHANGES = ((45, 0.5), (80, 1.0), (105, 1.8), (140, 1.0))

# The scenes by group, as the evaluation reports them. Each is built from a random generator.
GROUPS: dict[str, dict[str, SceneBuilder]] = {
    "still": {
        "cabin": _alone(THERMAL, seconds=120, rates=(15, 15), chest_px=0.8),
        "colour": _alone(COLOUR, "room"),
        "night": _alone(NIGHT),
        "nostrils_only": _alone(THERMAL, chest_px=0, head=0.4, y=0.35),
        "chest_only": _alone(THERMAL, nostril_k=0),
        "mask_and_glasses": _alone(THERMAL, mask=True, glasses=True),
        "lying": _alone(THERMAL, "bed", **_LYING),
        "adult": _UNTROUBLED["adult"],
    },
    "cameras": {
        "lepton": _alone(replace(LEPTON, uneven_timing=True), chest_px=0.4),
        "tiny": _alone(Camera(width=80, height=60, fps=4), head=0.36, y=0.3, chest_px=0.3),
        "boson": _alone(Camera(width=640, height=512, fps=30, auto_gain=True), seconds=45),
        "vga": _alone(replace(COLOUR, width=640, height=480, fps=30), "room", seconds=45),
        "lossy": _alone(replace(COLOUR, lost_share=0.4, corrupt_share=0.02, jpeg_quality=70)),
        "hot_drink": lambda random: Scene(
            camera=replace(THERMAL, auto_gain=True, palette="iron"),
            people=(_person(random),),
            hot_drink=True,
        ),
    },
    "movement": {
        "hands": _alone(THERMAL, hands=True),
        "hands_colour": _alone(COLOUR, hands=True),
        "head_turns": _alone(THERMAL, head_turns=True),
        "sway": _alone(NIGHT, sway_px=1.5),
        "fidgets": _alone(COLOUR, fidgets=(30, 65)),
    },
    "vehicle": {
        "shake": _alone(replace(COLOUR, **_SHAKING)),
        "shake_thermal": _alone(replace(THERMAL, **_SHAKING)),
        "shake_bare": _alone(replace(THERMAL, **_SHAKING), "bare"),
        "shutter": _alone(replace(THERMAL, shutter_every_s=15)),
        "rough_ride": _alone(
            _disturbed(THERMAL), rates=(6, 20), hands=True, head_turns=True, sway_px=0.7
        ),
    },
    "rates": {
        "slow": _alone(THERMAL, seconds=150, rates=(6, 8), pause=0.25),
        "fast": _alone(NIGHT, rates=(45, 60), pause=0.03),
        "uneven": _alone(THERMAL, unevenness=0.12, sigh_chance=0.06),
        "rate_change": _alone(THERMAL, seconds=150, rate_changes=((50, 32), (100, 9))),
    },
    "people": {
        "two": lambda random: Scene(people=_side_by_side(random, 2)),
        "four": lambda random: Scene(
            camera=replace(THERMAL, width=640, height=320), people=_side_by_side(random, 4)
        ),
        "beside_dummy": _beside_dummy,
        "passer_by": _passer_by,
        "attended": _attended,
        "under_blanket": _under_blanket,
    },
    "events": {
        "passengers": _passengers,
        "apnea": _alone(THERMAL, seconds=150, holds=_HOLDS),
        "apnea_colour": _alone(COLOUR, seconds=150, holds=_HOLDS),
        "apnea_shake": _alone(replace(THERMAL, **_SHAKING), seconds=150, holds=_HOLDS),
        "depths": _alone(THERMAL, seconds=165, depth_changes=_DEPTH_CHANGES),
        "covered": _alone(THERMAL, covered=(30, 60)),
        "frozen": _alone(replace(THERMAL, frozen=(30, 55))),
        "leaves": _alone(THERMAL, seconds=75, present=(0, 38), moves=(Move((35, 38), 1.5, 0.2),)),
        "vanishes": _alone(THERMAL, seconds=60, present=(0, 35)),
    },
    "far": {
        "lepton_far": lambda random: Scene(
            # With a 57 degree lens at 1.5 m, a pixel covers a centimetre.
            camera=LEPTON,
            setting="room",
            people=(_person(random, head=0.19, chest_px=random.uniform(0.2, 0.5)),),
        ),
        "distant": _alone(
            replace(COLOUR, width=1280, height=720, fps=10),
            "room",
            seconds=45,
            head=35 / 720,
            x=0.62,
            y=0.35,
        ),
    },
    # These imitate the recording conditions of the papers, and are named for their first authors.
    "papers": {
        "takahashi": _alone(
            Camera(height=256, fps=8.6),
            "bed",
            60,
            rates=(15, 25),
            unevenness=0.01,
            head=0.45,
            y=0.4,
            nostril_k=1.5,
        ),
        "jeong": _alone(
            THERMAL,
            "bare",
            165,
            rates=(12, 18),
            head=0.7,
            y=0.42,
            nostril_k=4.0,
            coldest_nose_k=1.0,
            depth_changes=_DEPTH_CHANGES,
        ),
        "lyra": _alone(Camera(width=382, height=288, fps=4), "bed", **_LYING),
        "hwang": _alone(
            replace(COLOUR, fps=20), "room", 60, rates=(10, 35), unevenness=0.01, chest_px=1.5
        ),
        "hwang_hands": _alone(
            replace(COLOUR, fps=20),
            "room",
            60,
            rates=(10, 35),
            unevenness=0.01,
            chest_px=1.5,
            hands=True,
        ),
        "mozafari": _alone(replace(THERMAL, fps=10), "bare", 60, head=0.4, y=0.35),
        "mozafari_mask": _alone(replace(THERMAL, fps=10), "bare", 60, head=0.4, y=0.35, mask=True),
    },
    "nobody": {
        "dummy": lambda _: Scene(camera=_disturbed(THERMAL), people=(DUMMY,)),
        "dummy_colour": lambda _: Scene(camera=_disturbed(COLOUR), people=(DUMMY,)),
        "dummy_bare": lambda _: Scene(camera=_disturbed(THERMAL), setting="bare", people=(DUMMY,)),
        "dummy_swaying": lambda _: Scene(camera=NIGHT, people=(replace(DUMMY, sway_px=1.5),)),
        "dummy_rough_ride": lambda _: Scene(
            camera=_disturbed(THERMAL),
            people=(replace(DUMMY, sway_px=0.7, hands=True, head_turns=True),),
        ),
        "dummy_still": lambda _: Scene(people=(DUMMY,)),
        "empty": lambda _: Scene(camera=_disturbed(THERMAL), people=(), zones=_SEATS),
        "empty_night": lambda _: Scene(camera=_disturbed(NIGHT), people=(), zones=_SEATS),
    },
    "infants": {
        "infant": _UNTROUBLED["infant"],
        "infant_crying": random_scenes.crying_infant,
        "infant_periodic": random_scenes.periodic_infant,
    },
    "troubles": _ONE_TROUBLE,
    "together": _TOGETHER,
    "holds": _varied(_RANDOMISED, "hold", edits.with_hold),
    "dummies": _varied(_RANDOMISED, "dummy", edits.with_dummy),
    "empty_seats": _varied(
        {name: _RANDOMISED[name] for name in (*troubles.CABIN_TROUBLES, "several")},
        "empty",
        edits.with_empty_seat,
    ),
    "locked_cars": {
        "parked": locked_cars.parked,
        "left_child": locked_cars.left_child,
        "left_newborn": locked_cars.left_newborn,
    },
    "vacant": {
        f"vacant_{setting}_{camera.kind}": _vacant(camera, setting)
        for setting in ("cabin", "cot")
        for camera in (THERMAL, NIGHT, COLOUR)
    },
}
SCENES = {name: build for scenes in GROUPS.values() for name, build in scenes.items()}


def named_scene(spec: str) -> Scene:
    """Returns the scene that `spec` names, as NAME or NAME:SEED. The default seed is 0.

    Raises RespirationError for an unknown name, or a seed that is not a whole number.
    """
    name, _, seed = spec.partition(":")
    if name not in SCENES:
        raise unknown_name("scene", name, SCENES)
    if seed and not seed.isdecimal():
        raise RespirationError(f"The seed in {spec!r} must be a whole number, as in {name}:3.")
    # The name is mixed in so that two scenes with the same seed show different people.
    mixed = zlib.crc32(name.encode()) + int(seed or 0)
    return replace(SCENES[name](np.random.default_rng(mixed)), seed=mixed)
