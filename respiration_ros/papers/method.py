"""The interface that each of the papers' methods implements."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.surroundings import Surroundings


@dataclass(frozen=True, eq=False)
class Waveform:
    """A method's result for one window."""

    samples: np.ndarray  # oldest first, at SAMPLE_RATE_HZ, in any unit
    has_scale: bool = True  # False if the scale is new in each window


class Method(Protocol):
    """Measures one subject's breathing."""

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        """Measures the subject's regions in the next sample."""
        ...

    def waveform(self, stamp: float) -> Waveform:
        """Returns the window that ends at `stamp`. It is called once a second."""
        ...
