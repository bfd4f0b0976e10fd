"""Describes a scene. Lengths ending in _px are image pixels; times are seconds."""

from dataclasses import dataclass, field

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.zones import Zone

Span = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Breathing:
    rate_bpm: float = 15.0  # 0 for a dummy
    unevenness: float = 0.04  # relative scatter of breath length; depth scatters twice as much
    pause: float = 0.12  # share of each breath spent at rest
    sigh_chance: float = 0.0
    rate_changes: tuple[tuple[float, float], ...] = ()  # from this time, this rate
    depth_changes: tuple[tuple[float, float], ...] = ()  # from this time, this depth
    holds: tuple[Span, ...] = ()  # start and length; each begins when the breath before has ended
    recorded: tuple[np.ndarray, np.ndarray] | None = None  # times and waveform, used instead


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
    mask: bool = False
    glasses: bool = False
    blanket: bool = False
    hidden: bool = False  # the blanket covers the head too
    head_turns: bool = False
    hands: bool = False  # a hand crosses the chest now and then
    sway_px: float = 0.0  # rigid, at a rate inside the breathing band
    fidgets: tuple[float, ...] = ()  # times of a large shift in the seat
    covered: Span | None = None  # a board stands before the person, from and until
    present: Span = (0.0, np.inf)
    walks_to: float | None = None  # x at the end of `present`


@dataclass(frozen=True, kw_only=True)
class Camera:
    kind: str = "thermal"  # thermal, night or colour
    width: int = 320
    height: int = 240
    fps: float = 9.0
    noise: float = 1.0  # 1 is 50 mK, or 2 grey levels
    shake_px: float = 0.0
    rocking_px: float = 0.0  # slow, at a rate inside the breathing band
    light: float = 0.0  # relative swing of moving light; on thermal, a drifting patch of sun
    auto_gain: bool = False  # thermal: 8 bits, stretched frame by frame
    palette: str = "white_hot"  # with auto_gain: white_hot, black_hot or a palette's name
    shutter_every_s: float = 0.0
    frozen: Span | None = None
    lost_share: float = 0.0
    corrupt_share: float = 0.0
    uneven_timing: bool = False
    jpeg_quality: int = 0  # 0 for none
    burnt_in: bool = False  # a logo and a clock, on 8-bit pictures
    drift_k: float = 0.0  # of the whole reading, over the scene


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
    hot_drink: bool = False
    zones: tuple[Zone, ...] = ()  # what a user would configure for this scene
    still: Still | None = None

    def random(self, *purpose: int) -> np.random.Generator:
        """A stream of its own for each purpose, so that one change does not reshuffle the rest."""
        return np.random.default_rng([self.seed, *purpose])
