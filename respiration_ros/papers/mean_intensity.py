"""The baseline `mean_intensity`: the mean of the face on thermal input, else of the chest."""

from respiration_ros.core.records.frames import Modality
from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.papers.method import Waveform
from respiration_ros.papers.trace import Trace, without_moving_average


class MeanIntensity:
    """Keeps the mean of one subject's region, negated, since inhaling cools the face."""

    def __init__(self) -> None:
        self._trace = Trace()

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        visible = sample.modality is Modality.VISIBLE
        box = (subject.chest or subject.face) if visible else (subject.face or subject.chest)
        self._trace.add_level(sample.stamp, -box.crop(sample.image).mean(dtype=float), box)

    def waveform(self, stamp: float) -> Waveform:
        return without_moving_average(self._trace.levels(stamp)[:, 0])
