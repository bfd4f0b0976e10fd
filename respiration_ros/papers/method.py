"""What each of the papers' methods offers."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.surroundings import Surroundings


@dataclass(frozen=True, eq=False)
class Waveform:
    samples: np.ndarray
    has_scale: bool = True  # False if the scale is new in each window


class Method(Protocol):
    """Follows one subject."""

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None: ...

    def waveform(self, stamp: float) -> Waveform:
        """The window that ends at `stamp`, at SAMPLE_RATE_HZ. Asked for once a second."""
        ...
