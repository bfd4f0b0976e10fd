"""The method `chest_flow`: mean optical flow between three-frame means (Lyra et al. 2021)."""

from collections import deque

import numpy as np

from respiration_ros.core.config.methods import LYRA_RULE
from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.papers.band_pass import band_passed
from respiration_ros.papers.flow import chest_crop, upward_flow
from respiration_ros.papers.method import Waveform
from respiration_ros.papers.trace import Trace

_RATE_HZ = 4.0


class ChestFlow:
    """Keeps the last four crops of one subject's chest, and the sum of the flow in them."""

    def __init__(self) -> None:
        self._trace, self._trigger = Trace(), PeriodicTrigger(1 / _RATE_HZ)
        self._crops: deque[np.ndarray] = deque(maxlen=4)
        self._box = Box()

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        if not self._trigger.due(sample.stamp):
            return
        if subject.chest != self._box:
            self._box = subject.chest
            self._crops.clear()
        self._crops.append(chest_crop(sample.image, subject))
        crops = np.array(self._crops)
        flow = (
            upward_flow(crops[:3].mean(axis=0), crops[1:].mean(axis=0)).mean()
            if len(crops) == 4
            else 0.0
        )
        self._trace.add_increment(sample.stamp, flow)

    def waveform(self, stamp: float) -> Waveform:
        return Waveform(band_passed(self._trace.levels(stamp)[:, 0], 2, LYRA_RULE.band_hz))
