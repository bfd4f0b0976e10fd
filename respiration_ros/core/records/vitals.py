"""A waveform, breaths and vital signs. Stamps are in seconds; unknown numbers are NaN."""

from dataclasses import dataclass
from enum import Enum, IntEnum
from math import nan

import numpy as np

from respiration_ros.core.records.box import Box


@dataclass(frozen=True, eq=False)
class Signal:
    """The trailing window of one subject's breathing waveform. See msg/RespiratorySignal.msg.

    `samples` has the shape (samples,), oldest first, with inhalation upward, and ends at `stamp`.
    """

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
    cells: tuple[Box, ...] = ()  # the cells that it comes from; for display, not in the message


@dataclass(frozen=True)
class Breath:
    """One completed breath, stamped at the start of its inhalation. See msg/Breath.msg."""

    stamp: float
    subject_id: int
    inhale_s: float
    exhale_s: float
    depth: float


class State(str, Enum):
    """The state of a subject's breathing. msg/VitalSigns.msg defines each value."""

    WARMING_UP = "warming_up"
    BREATHING = "breathing"
    APNEA = "apnea"
    NO_BREATH_FOUND = "no_breath_found"
    UNRELIABLE = "unreliable"
    NO_SUBJECT = "no_subject"
    NO_IMAGE = "no_image"


class Pattern(IntEnum):
    """The depth of the latest breath, classed against the person's own baseline."""

    UNKNOWN = 0
    NORMAL = 1
    SHALLOW = 2
    DEEP = 3


@dataclass(frozen=True, kw_only=True)
class Vitals:
    """One subject's state, rate and depth at one second. See msg/VitalSigns.msg."""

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
