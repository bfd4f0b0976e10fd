"""Describes a scene. Lengths ending in _px are image pixels; times are seconds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box

Span = tuple[float, float]


class Manner(Enum):
    QUIET = "quiet"
    SPEECH = "speech"  # in conversation, with turns of listening
    LAUGHTER = "laughter"
    CRYING = "crying"
    PERIODIC = "periodic"  # a sleeping newborn's bursts and pauses


@dataclass(frozen=True, kw_only=True)
class Breathing:
    rate_bpm: float = 15.0  # 0 for a dummy
    manner: Manner = Manner.QUIET  # any other draws its own depths, sighs and rests
    unevenness: float = 0.04  # relative scatter of breath length; depth scatters twice as much
    pause: float = 0.12  # share of each breath spent at rest
    sigh_chance: float = 0.0
    sigh_depth: float = 2.4  # in normal breaths
    rest_chance: float = 0.0  # of a rest after a breath, half as long as it to twice, up to 5 s
    rate_changes: tuple[tuple[float, float], ...] = ()  # from this time, this rate
    depth_changes: tuple[tuple[float, float], ...] = ()  # from this time, this depth
    holds: tuple[Span, ...] = ()  # start and length; each begins when the breath before has ended
    recorded: tuple[np.ndarray, np.ndarray] | None = None  # times and waveform, used instead


@dataclass(frozen=True)
class Move:
    """From wherever the body is, to this place."""

    during: Span
    x: float
    y: float
    angle_deg: float = 0.0
    scale: float = 1.0  # above 1 is nearer to the camera


@dataclass(frozen=True, kw_only=True)
class Person:
    x: float = 0.5  # the face's centre, in shares of the image
    y: float = 0.27
    head: float = 0.26  # head height, as a share of the image's height
    angle_deg: float = 0.0  # 90 lies with the head to the right
    breathing: Breathing = field(default_factory=Breathing)
    chest_px: float = 0.7  # peak to peak
    nostril_k: float = 0.6  # peak to peak
    coldest_nose_k: float = 4.5  # below the skin; each nose is between 0.8 and this
    head_follows: float = 0.3  # the head makes up to this share of the chest's movement
    belly: bool = False  # the belly swells, instead of the chest rising
    one_piece: float = 0.0  # the share of the breath that moves the whole trunk alike
    infant: bool = False
    face_down: bool = False
    dress: str = "folds"  # folds; plain, which is dark too; or any, with prints and any posture
    seat_belt: bool = False
    mask: bool = False
    glasses: bool = False
    blanket: bool = False
    hidden: bool = False  # the blanket covers the head too
    head_turns: bool = False
    hands: bool = False  # a hand crosses the chest now and then
    arms: bool = False  # an arm in a patterned sleeve moves before the chest, and rests there
    glances: float = 0.0  # 1 is a turn of about 45 degrees, every few seconds
    nods: float = 0.0  # 1 is about 15 degrees
    talks: bool = False
    bounce_mm: float = 0.0  # at 1 to 4 Hz, as in a car
    lean_deg: float = 0.0  # about the hips, below 0.3 Hz
    shifts_every_s: float = 0.0  # settles into a new posture
    sway_px: float = 0.0  # rigid, at a rate inside the breathing band
    fidgets: tuple[float, ...] = ()  # times of a large shift in the seat
    covered: Span | None = None  # a board stands before the person, from and until
    present: Span = (0.0, np.inf)
    moves: tuple[Move, ...] = ()  # in order of time
    rolls_at: float = np.inf  # over, to lie face down
    limp_from: float = np.inf  # no gesture after this time


@dataclass(frozen=True, kw_only=True)
class Blanket:
    """It is drawn over the first person, and perhaps off again."""

    during: Span
    centre: tuple[float, float]  # in shares of the image
    size: tuple[float, float]  # in shares of the image's height
    angle_deg: float = 0.0
    lift_px: float = 0.0  # with each breath under it; 0 for one that is stiff or tented


@dataclass(frozen=True, kw_only=True)
class Pet:
    """It walks in from the nearer side, and curls up."""

    arrives_at: float
    centre: tuple[float, float]  # in shares of the image
    length: float = 0.33  # as a share of the image's height
    rate_bpm: float = 24.0
    lift_px: float = 1.5


class FaultKind(Enum):
    LIGHTS_OUT = "lights_out"
    CLOTH = "cloth_over_lens"
    KNOCK = "knock"
    NUDGE = "nudge"  # a knock that leaves the scene in view
    TURN = "turns_away"  # as a robot does
    HELD = "held_feed"
    LOOP = "looping_feed"
    NIGHT_VISION = "night_vision"


@dataclass(frozen=True)
class Fault:
    """Something that happens to the camera or its feed."""

    kind: FaultKind
    during: Span
    running_clock: bool = False  # a relay writes the time into a held or looping feed


@dataclass(frozen=True, kw_only=True)
class Encoding:
    """One pass through H.264."""

    key_frames_s: float = 2.0
    bits_a_pixel: float = 0.0  # a frame, as a camera caps it; 0 goes by `crf` instead
    crf: int = 23


@dataclass(frozen=True, kw_only=True)
class Camera:
    kind: str = "thermal"  # thermal, night or colour
    width: int = 320
    height: int = 240
    fps: float = 9.0
    noise: float = 1.0  # 1 is 50 mK, or 2 grey levels
    shake_px: float = 0.0
    rocking_px: float = 0.0  # slow, at a rate inside the breathing band
    pan_px: float = 0.0  # of the background; people are nearer, and move farther
    vibration_px: float = 0.0  # of the mount, far faster than the frames come
    hunting: float = 0.0  # the relative zoom as the autofocus swings
    sun: float = 0.0  # the relative brightness of patches of sun that sweep by
    light: float = 0.0  # relative swing of moving light; on thermal, a drifting patch of sun
    shade: float = 0.0  # the share of the light that bands of shade take away
    shade_sway_px: float = 0.0
    thread: float = 0.0  # the brightness of a lit thread that sways before the lens
    dots: float = 0.0  # the share of the light that is left to a depth camera's projector
    strobed: bool = False  # the lamp lights every second frame
    noise_filter: float = 0.0  # the share of each pixel that is kept from the frame before
    auto_gain: bool = False  # thermal: 8 bits, stretched frame by frame
    palette: str = "white_hot"  # with auto_gain: white_hot, black_hot or a palette's name
    shutter_every_s: float = 0.0
    frozen: Span | None = None
    lost_share: float = 0.0
    corrupt_share: float = 0.0
    uneven_timing: bool = False
    jpeg_quality: int = 0  # 0 for none
    encodings: tuple[Encoding, ...] = ()  # one after the other, on 8-bit pictures
    burnt_in: bool = False  # a logo and a clock, on 8-bit pictures
    drift_k: float = 0.0  # of the whole reading, over the scene
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, eq=False)
class Still:
    """A user's picture, to be animated in place of drawn people."""

    image: np.ndarray
    chest: Box
    nose: Box
    up: tuple[float, float] = (0.0, -1.0)


@dataclass(frozen=True, kw_only=True)
class Scene:
    seed: int = 0
    duration_s: float = 90.0
    camera: Camera = field(default_factory=Camera)
    people: tuple[Person, ...] = (Person(),)
    setting: str = "cabin"  # cabin, room, bed, cot or bare
    things: int = 0  # toys, bags, lamps and the like that lie about
    movers: tuple[str, ...] = ()  # fan, curtain or swinging_toy
    hot_drink: bool = False
    zones: tuple[Zone, ...] = ()  # what a user would configure for this scene
    still: Still | None = None
    blankets: tuple[Blanket, ...] = ()
    pets: tuple[Pet, ...] = ()
    # 8-bit frames at the camera's size and rate, in place of the setting. The last one is held.
    footage: Sequence[np.ndarray] = ()

    def random(self, *purpose: int) -> np.random.Generator:
        """A stream of its own for each purpose, so that one change does not reshuffle the rest."""
        return np.random.default_rng([self.seed, *purpose])
