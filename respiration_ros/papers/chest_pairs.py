"""Methods that turn each two successive crops of the chest into an increment of the waveform."""

from collections.abc import Callable

import numpy as np

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.papers.flow import chest_crop
from respiration_ros.papers.method import Waveform
from respiration_ros.papers.trace import Trace, without_moving_average

_RATE_HZ = 5.0


class ChestPairs:
    """Keeps the last crop of one subject's chest, and the sum of the increments so far."""

    def __init__(self, side: int, increment: Callable[[np.ndarray, np.ndarray], float]) -> None:
        """`increment` takes the earlier and the later crop, each `side` pixels square."""
        self._side, self._increment = side, increment
        self._trace, self._trigger = Trace(), PeriodicTrigger(1 / _RATE_HZ)
        self._last: tuple[Box, np.ndarray] | None = None

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        if not self._trigger.due(sample.stamp):
            return
        crop, last = chest_crop(sample.image, subject, self._side), self._last
        increment = self._increment(last[1], crop) if last and last[0] == subject.chest else 0.0
        self._trace.add_increment(sample.stamp, increment)
        self._last = subject.chest, crop

    def waveform(self, stamp: float) -> Waveform:
        return without_moving_average(self._trace.levels(stamp)[:, 0])
