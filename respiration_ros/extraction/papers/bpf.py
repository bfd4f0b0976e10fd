"""The method `bpf`: the warmest less the coolest pixel around the nose (Jeong et al. 2017)."""

import numpy as np

from respiration_ros.core.records import Subject
from respiration_ros.extraction.method import Sample, Surroundings, Waveform
from respiration_ros.extraction.papers.trace import (
    Trace,
)


class Bpf:
    def __init__(self) -> None:
        self._trace = Trace()

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        box = subject.nose or subject.face or subject.chest
        self._trace.add_level(sample.stamp, float(np.ptp(box.crop(sample.image))), box)

    def waveform(self, stamp: float) -> Waveform:
        return Waveform(self._trace.levels(stamp)[:, 0])
