"""The method `bpf`: the warmest less the coolest pixel around the nose (Jeong et al. 2017)."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject
from respiration_ros.imaging.network_input import quarter_turns
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.papers.method import Waveform
from respiration_ros.papers.trace import Trace


class Bpf:
    """Keeps the range of the intensities around one subject's nostrils."""

    def __init__(self) -> None:
        self._trace = Trace()

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        box = _nostrils(subject, sample.shape) or subject.face or subject.chest
        self._trace.add_level(sample.stamp, float(np.ptp(box.crop(sample.image))), box)

    def waveform(self, stamp: float) -> Waveform:
        return Waveform(self._trace.levels(stamp)[:, 0])


def _nostrils(subject: Subject, shape: tuple[int, ...]) -> Box:
    """Returns the paper's region of 7 x 5 cm, just below the nose's tip."""
    turns = quarter_turns(subject.face, subject.chest)
    down = np.array([(0, 1), (-1, 0), (0, -1), (1, 0)][turns])
    half = subject.nose.size / 2 * (1 - 2 / 7 * np.abs(down))
    centre = subject.nose.centre + 0.35 * subject.nose.size * down
    return Box.around(np.array([centre - half, centre + half])).clipped(shape)
