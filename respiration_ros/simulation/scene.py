"""The description of a scene, which is the simulator's interface.

Times are in seconds from the start of the scene. A name's ending gives its unit: `_s` seconds,
`_px` image pixels, `_mm` millimetres, `_deg` degrees, `_k` kelvin and `_bpm` breaths a minute.
Positions are fractions of the image's width (x) and height (y), from its top left corner, and
angles are clockwise on the screen. An effect whose size or interval is 0 is off.

The amplitude of a random movement is that of a sine with the same power.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, IntEnum

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box

Span = tuple[float, float]  # start and end, in seconds


class Manner(Enum):
    """The kind of breathing."""

    QUIET = "quiet"
    SPEECH = "speech"  # turns of talking and of quiet listening
    LAUGHTER = "laughter"  # bouts of laughing and talking, between quiet breaths
    CRYING = "crying"  # bouts of crying, between quiet breaths
    PERIODIC = "periodic"  # a sleeping newborn's bursts of breaths, with pauses of 3 to 7 s


@dataclass(frozen=True, kw_only=True)
class Breathing:
    """How a person breathes. Depths are multiples of a normal breath.

    A manner other than QUIET uses only `rate_bpm` and `holds`, and draws the rest at random.
    """

    rate_bpm: float = 15.0  # the rate of quiet breaths; 0 makes a dummy, which never breathes
    manner: Manner = Manner.QUIET
    # The relative standard deviation of a breath's length. That of its depth is twice as large.
    unevenness: float = 0.04
    pause: float = 0.12  # the fraction of each breath that is spent at rest after exhaling
    sigh_chance: float = 0.0  # the probability that a breath is a sigh
    sigh_depth: float = 2.4  # the depth of a sigh
    # The probability of a rest after a breath. It lasts 0.5 to 2 breaths, and at most 5 s.
    rest_chance: float = 0.0
    rate_changes: tuple[tuple[float, float], ...] = ()  # (time, rate_bpm from then on)
    depth_changes: tuple[tuple[float, float], ...] = ()  # (time, depth from then on)
    # Breath holds, as (time, length in seconds). Each waits for the breath in progress to end.
    holds: tuple[tuple[float, float], ...] = ()
    # (times, waveform in any unit), played instead of generated breaths. The range from its 5th
    # to its 95th percentile becomes a normal breath.
    recorded: tuple[np.ndarray, np.ndarray] | None = None


@dataclass(frozen=True)
class Move:
    """A smooth move of a whole person, from wherever they are to a new position."""

    during: Span
    x: float  # where the centre of the face ends up
    y: float
    angle_deg: float = 0.0  # the body's angle at the end
    scale: float = 1.0  # the size at the end, relative to `Person.head`; above 1 is nearer


@dataclass(frozen=True, kw_only=True)
class Person:
    """A drawn person: their position, breathing, appearance and movements."""

    x: float = 0.5  # the centre of the face, before any move
    y: float = 0.27
    head: float = 0.26  # the head's height as a fraction of the image's; it sets the body's size
    angle_deg: float = 0.0  # 0 is upright, and 90 is lying with the head to the right

    breathing: Breathing = field(default_factory=Breathing)
    chest_px: float = 0.7  # how far a normal breath moves the chest, peak to peak
    nostril_k: float = 0.6  # how far breathing changes the nostrils' temperature, peak to peak
    coldest_nose_k: float = 4.5  # the nose is colder than the skin by between 0.8 K and this
    head_follows: float = 0.3  # the head moves by a random fraction of `chest_px`, up to this
    belly: bool = False  # the belly swells, instead of the chest rising
    # From 0, where only the chest or the belly moves, to 1, where the whole trunk rises rigidly
    # and the head follows by at least half as much.
    one_piece: float = 0.0

    infant: bool = False  # the body is small in relation to the head
    face_down: bool = False  # the back of the head shows instead of the face
    # "folds" is one colour with folds, "plain" is dark and almost without folds, and "any" draws
    # the build, the posture and the clothes at random.
    dress: str = "folds"
    seat_belt: bool = False  # a belt crosses the chest, and moves about half as far as the body
    mask: bool = False  # a face mask, which the breath warms in place of the nostrils
    glasses: bool = False
    blanket: bool = False  # a blanket covers the body from the chest down, and moves with it
    head_covered: bool = False  # such a blanket covers the head too

    head_turns: bool = False  # the head turns aside and back, about every 14 s
    hands: bool = False  # a hand crosses the chest, about every 9 s
    arms: bool = False  # an arm in a patterned sleeve lingers before the chest, about every 10 s
    glances: float = 0.0  # the largest of the head's turns, every few seconds; 1 is about 45 deg
    nods: float = 0.0  # the amplitude of nodding; 1 is about 15 deg
    talks: bool = False  # the jaw and head move as in speech; `Breathing.manner` sets the breaths
    bounce_mm: float = 0.0  # the amplitude of bouncing at 1 to 4 Hz, as in a car
    lean_deg: float = 0.0  # the amplitude of leaning about the hips, at 0.03 to 0.3 Hz
    shifts_every_s: float = 0.0  # the mean interval at which the body settles into a new posture
    sway_px: float = 0.0  # the amplitude, at the head, of a rigid sway at 0.15 to 0.45 Hz
    fidgets: tuple[float, ...] = ()  # the times at which large shifts in the seat begin; 3 s each

    covered: Span | None = None  # when a board is held in front of the person
    present: Span = (0.0, np.inf)  # when the person is drawn at all
    moves: tuple[Move, ...] = ()  # in order of time
    rolls_at: float = np.inf  # the time at which the person begins to roll over, to lie face down
    # The time at which glances, nods, talking, bouncing, leaning and shifts of posture stop.
    limp_from: float = np.inf


@dataclass(frozen=True, kw_only=True)
class Blanket:
    """A loose blanket that is pulled over the first person, and perhaps off again."""

    during: Span  # when it begins to be pulled on, and when it begins to be pulled off
    centre: tuple[float, float]  # x and y, once it lies in place
    size: tuple[float, float]  # width and length, both as fractions of the image's height
    angle_deg: float = 0.0  # at 0, its length runs down the image
    lift_px: float = 0.0  # how far a normal breath moves it; 0 for one that is stiff or tented


@dataclass(frozen=True, kw_only=True)
class Pet:
    """A breathing animal that walks in from the nearer side of the image, and curls up."""

    arrives_at: float  # the time at which it begins to walk in
    centre: tuple[float, float]  # x and y of where it lies down
    length: float = 0.33  # the length of its body, as a fraction of the image's height
    rate_bpm: float = 24.0
    lift_px: float = 1.5  # how far a normal breath moves its flank


class FaultKind(Enum):
    """What goes wrong with a camera or its feed. The values are also names of story events."""

    LIGHTS_OUT = "lights_out"  # the light falls to 1%
    CLOTH = "cloth_over_lens"  # a cloth slides down over the lens
    KNOCK = "knock"  # the camera swings abruptly by 0.5 to 1.3 image widths
    NUDGE = "nudge"  # it swings by 1 to 5% of the width, which leaves the scene in view
    TURN = "turns_away"  # it turns smoothly to another part of the room, as a robot's does
    HELD = "held_feed"  # a relay repeats the last image, with fresh stamps
    LOOP = "looping_feed"  # a relay repeats the last 4 to 15 s, with fresh stamps
    NIGHT_VISION = "night_vision"  # the camera switches to its infrared lamp, and never back


@dataclass(frozen=True)
class Fault:
    """Something that happens to the camera or its feed."""

    kind: FaultKind
    during: Span  # a camera that has swung away swings back at the end
    # With HELD or LOOP, the relay writes the time into all 8-bit images, so repeats differ.
    running_clock: bool = False


@dataclass(frozen=True, kw_only=True)
class Encoding:
    """One pass through H.264."""

    key_frame_interval_s: float = 2.0  # the interval between key frames
    bits_per_pixel: float = (
        0.0  # the cap on the bit rate, per pixel and frame; 0 uses `crf` instead
    )
    crf: int = 23  # x264's constant rate factor; a lower one gives better quality


@dataclass(frozen=True, kw_only=True)
class Camera:
    """The camera, the light that it sees, and what happens to its images."""

    # "thermal" gives 16-bit hundredths of a kelvin (but see `auto_gain`), "night" gives 8-bit
    # grey in near infrared, and "colour" gives 8-bit RGB.
    kind: str = "thermal"
    width: int = 320  # in pixels
    height: int = 240
    fps: float = 9.0  # frames a second
    noise: float = 1.0  # the standard deviation of pixel noise; 1 is 50 mK, or 2 grey levels

    # The amplitudes of the camera's own movements.
    shake_px: float = 0.0  # at 0.3 to 6 Hz
    rocking_px: float = 0.0  # at one frequency from 0.15 to 0.5 Hz, which resembles breathing
    pan_px: float = 0.0  # of the background, below 0.3 Hz; people are nearer, and move farther
    vibration_px: float = 0.0  # at 8 to 50 Hz, which the frame rate aliases
    hunting: float = 0.0  # of the relative zoom, as the autofocus swings at 0.15 to 0.6 Hz

    # The light. A thermal camera sees only `sun` and `light`.
    sun: float = 0.0  # the relative brightness that sweeping patches of sun add; thermal: kelvin
    light: float = 0.0  # the relative amplitude of slow, uneven changes; thermal: 1 is 2 K
    shade: float = 0.0  # the fraction of the light that bands of shade take away
    shade_sway_px: float = 0.0  # the amplitude with which those bands sway
    thread: float = 0.0  # the brightness of a lit thread that sways before the lens; 1 is white
    dots: float = 0.0  # a depth camera casts dots, and the light between them is this much lower
    strobed: bool = False  # the lamp lights only every second frame

    # The camera's processing and timing.
    noise_filter: float = 0.0  # the fraction of a still 8-bit pixel kept from the frame before
    # A thermal camera stretches each frame to 8 bits, and any other adjusts its exposure.
    auto_gain: bool = False
    palette: str = "white_hot"  # for thermal with auto_gain; also black_hot or a palette's name
    # The interval of a thermal camera's flat-field correction, which freezes the image for 1.3 s
    # and then changes its offset and its fixed-pattern noise.
    shutter_every_s: float = 0.0
    frozen: Span | None = None  # when the camera repeats its last image, with fresh stamps
    lost_share: float = 0.0  # the probability that a frame is dropped
    corrupt_share: float = 0.0  # the probability that a frame's lower part is torn sideways
    uneven_timing: bool = False  # each interval between frames is 0.9 to 2.15 times 1 / fps
    jpeg_quality: int = 0  # 1 to 100, for 8-bit images; 0 for no JPEG compression
    encodings: tuple[Encoding, ...] = ()  # applied one after the other, to 8-bit images
    burnt_in: bool = False  # a logo and a clock are written into 8-bit images
    drift_k: float = 0.0  # how far all thermal readings drift from the scene's start to its end
    faults: tuple[Fault, ...] = ()


@dataclass(frozen=True, eq=False)
class Still:
    """A user's picture, to be animated in place of drawn people."""

    image: np.ndarray  # height x width, or x 3 in RGB, at the camera's size
    chest: Box  # the region that moves with the breath, in pixels
    nose: Box  # the region whose temperature changes, in pixels; it may be empty
    up: tuple[float, float] = (0.0, -1.0)  # the unit vector along which inhaling moves the chest


class Stream(IntEnum):
    """The purposes that draw random numbers. Changing a value changes what every seed renders."""

    BREATHS = 1
    PERSON = 2
    SENSOR = 3
    STAMPS = 4
    BACKDROP = 5
    HOT_DRINK = 6
    BURNT_IN = 7
    MOUNT = 8
    SUN = 9
    MOVER = 10
    BREATH_FIELD = 11
    GESTURES = 12
    BLANKET = 13
    PET = 14
    CAMERA_SWING = 15
    OUTER_ROOM = 16
    LENS_CLOTH = 17
    RELAY = 18
    ROOM_LIGHT = 19


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Everything that decides a simulated video. `Renderer` turns it into frames."""

    seed: int = 0  # decides all that the other fields leave open, such as faces and noise
    duration_s: float = 90.0
    camera: Camera = field(default_factory=Camera)
    people: tuple[Person, ...] = (Person(),)  # from the farthest to the nearest
    setting: str = "cabin"  # the background: cabin, room, bed, cot or bare
    things: int = 0  # how many toys, bags, lamps and the like lie about
    movers: tuple[str, ...] = ()  # things that move by themselves: fan, curtain or swinging_toy
    hot_drink: bool = False  # a hot cup rises into a corner now and then
    zones: tuple[Zone, ...] = ()  # what a user would configure for this scene; they are not drawn
    still: Still | None = None  # replaces the setting and the people, and breathes as `people[0]`
    blankets: tuple[Blanket, ...] = ()
    pets: tuple[Pet, ...] = ()
    # 8-bit frames at the camera's size and rate, in place of the setting. The last one is held.
    footage: Sequence[np.ndarray] = ()

    def random(self, *purpose: int) -> np.random.Generator:
        """Returns a fresh generator for a `Stream`, and for an index within it if one is given.

        Each purpose has its own, so that a change to one part of a scene leaves the rest as it is.
        """
        return np.random.default_rng([self.seed, *purpose])
