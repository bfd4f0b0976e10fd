"""What flows between the stages. Stamps are in seconds, and unknown numbers are NaN."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, IntEnum
from functools import cached_property
from math import nan

import numpy as np

from respiration_ros.core.box import Box


@dataclass(frozen=True, eq=False)
class Frame:
    """A camera image: height x width of any number type, or height x width x 3 in RGB order."""

    stamp: float
    image: np.ndarray


class VideoFrame(Frame):
    """A Frame whose colour is worked out only when asked for. Most need only brightness."""

    luma: np.ndarray
    _to_rgb: Callable[[], np.ndarray]

    def __init__(self, stamp: float, luma: np.ndarray, to_rgb: Callable[[], np.ndarray]) -> None:
        vars(self).update(stamp=stamp, luma=luma, _to_rgb=to_rgb)

    @cached_property
    def image(self) -> np.ndarray:
        return self._to_rgb()


def restamped(frame: Frame, stamp: float) -> Frame:
    if isinstance(frame, VideoFrame):
        return VideoFrame(stamp, frame.luma, lambda: frame.image)
    return Frame(stamp, frame.image)


class Modality(Enum):
    THERMAL = "thermal"
    VISIBLE = "visible"
    GREY = "grey"  # 8 bits of either kind; only a face in it can tell which


@dataclass(frozen=True, eq=False)
class Picture:
    """A frame made ready to measure: cropped, upright and with one plane of intensity."""

    stamp: float
    intensity: np.ndarray
    modality: Modality
    in_colour: Frame | None = None  # where the colours are the scene's own
    to_celsius: tuple[float, float] | None = None  # scale and offset, on radiometric input
    restarted: bool = False  # time or format broke here, so earlier pictures do not compare
    repeated: bool = False  # it shows nothing new
    frozen: bool = False  # the feed is held, or loops

    @property
    def colour(self) -> np.ndarray | None:
        return self.in_colour.image if self.in_colour else None


class Role(IntEnum):
    MONITORED = 0
    ATTENDANT = 1


class Kind(IntEnum):
    PERSON = 0  # has shown a face
    PLACE = 1  # somebody who is known by their breathing alone
    WATCHED = 2  # a watched zone, and whoever breathes in it unseen
    BODY = 3  # somebody whom the second opinion has seen, and who has shown no face


@dataclass(frozen=True)
class Subject:
    """See msg/Subject.msg."""

    id: int
    zone: str = ""
    role: Role = Role.MONITORED
    confidence: float = nan
    body: Box = field(default_factory=Box)
    face: Box = field(default_factory=Box)
    nose: Box = field(default_factory=Box)
    chest: Box = field(default_factory=Box)
    kind: Kind = Kind.PERSON  # the message shows it by `confidence` and `face`


@dataclass(frozen=True)
class Subjects:
    """See msg/SubjectArray.msg."""

    stamp: float
    subjects: tuple[Subject, ...] = ()

    @property
    def monitored(self) -> list[Subject]:
        return [subject for subject in self.subjects if subject.role is Role.MONITORED]


@dataclass(frozen=True)
class Location:
    """See msg/Location.msg."""

    subject_id: int
    position: tuple[float, ...]
    range_std_m: float
    from_depth: bool


@dataclass(frozen=True, eq=False)
class Signal:
    """See msg/RespiratorySignal.msg."""

    stamp: float
    subject_id: int
    method: str
    sample_rate_hz: float
    samples: np.ndarray
    unit: str = ""
    quality: float = nan
    noise: float = nan
    reason: str = ""
    skin_temperature_c: float = nan
    ambient_temperature_c: float = nan
    cells: tuple[Box, ...] = ()  # those in use; for display, and not part of the message


@dataclass(frozen=True)
class Breath:
    """See msg/Breath.msg."""

    stamp: float
    subject_id: int
    inhale_s: float
    exhale_s: float
    depth: float


class State(str, Enum):
    WARMING_UP = "warming_up"
    BREATHING = "breathing"
    APNEA = "apnea"
    NO_BREATH_FOUND = "no_breath_found"
    UNRELIABLE = "unreliable"
    NO_SUBJECT = "no_subject"
    NO_IMAGE = "no_image"


class Pattern(IntEnum):
    UNKNOWN = 0
    NORMAL = 1
    SHALLOW = 2
    DEEP = 3


@dataclass(frozen=True, kw_only=True)
class Vitals:
    """See msg/VitalSigns.msg."""

    stamp: float
    subject_id: int = 0
    zone: str = ""
    state: State
    reason: str = ""
    method: str = ""
    rate_bpm: float = nan
    confidence: float = nan
    depth: float = nan
    pattern: Pattern = Pattern.UNKNOWN
    seconds_since_breath: float = nan
    skin_temperature_c: float = nan
    temperature_trend_k: float = nan
    attendant_present: bool = False
