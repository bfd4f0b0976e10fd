"""A waveform, breaths and vital signs. Stamps are in seconds; unknown numbers are NaN."""

from dataclasses import dataclass
from enum import Enum, IntEnum
from math import nan

import numpy as np

from respiration_ros.core.records.box import Box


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
