"""What every extraction method offers."""

from dataclasses import dataclass
from math import nan
from typing import Protocol

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.records import Subject
from respiration_ros.extraction.sample import Sample

SAMPLE_RATE_HZ = 10.0
WINDOW_S = 45.0  # three breaths at the slowest rate, and some to spare


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What a method needs to know about the rest of the picture."""

    camera_step: np.ndarray  # 2 x 3: [x, y, 1] to that pixel's shift since the sample before
    others: tuple[Box, ...] = ()  # where other people may be in the way
    heat_polarity: int = 1  # -1 where warm is dark


@dataclass(frozen=True, eq=False)
class Waveform:
    """The fields of a Signal that a method fills."""

    samples: np.ndarray
    unit: str = "a.u."
    quality: float = 0.0
    noise: float = nan
    reason: str = ""
    cells: tuple[Box, ...] = ()
    still: bool = False  # the breathing that was there has stopped, or there never was any
    has_scale: bool = True  # False if the scale is new in each window


class Method(Protocol):
    """Follows one subject."""

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None: ...

    def waveform(self, stamp: float) -> Waveform:
        """The window that ends at `stamp`, at SAMPLE_RATE_HZ. Asked for once a second."""
        ...
