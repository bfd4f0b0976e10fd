"""The method `rqi`: the face cell with the best quality index (Takahashi et al. 2021)."""

import cv2
import numpy as np

from respiration_ros.core.config.methods import TAKAHASHI_RULE
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.core.records.subjects import Subject
from respiration_ros.imaging.network_input import quarter_turns, upright_crop
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.papers.method import Waveform
from respiration_ros.papers.trace import MIN_SAMPLES, Trace

_GRID = (4, 6)
_WINDOW = round(TAKAHASHI_RULE.window_s * SAMPLE_RATE_HZ)
_BREATH_HZ = TAKAHASHI_RULE.band_hz
_TOLERATED_BPM = 5.0
# Not in the paper. Drift that curves peaks at one cycle a window, and its flank would pass for a
# pure tone at the band's lower edge.
_DRIFT_BELOW_HZ = 0.088


class Rqi:
    def __init__(self) -> None:
        self._trace = Trace(_GRID[0] * _GRID[1])
        self._polarity = 1

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        box, self._polarity = subject.face or subject.chest, surroundings.heat_polarity
        face = upright_crop(sample.image, box, 48, quarter_turns(subject.face, subject.chest))
        self._trace.add_level(
            sample.stamp, cv2.resize(face, _GRID, interpolation=cv2.INTER_AREA).ravel(), box
        )

    def waveform(self, stamp: float) -> Waveform:
        cells = self._trace.levels(stamp)[-_WINDOW:]
        if len(cells) < MIN_SAMPLES:
            return Waveform(cells[:, 0])
        line = np.vander(np.arange(len(cells)), 2)
        cells -= line @ np.linalg.lstsq(line, cells, rcond=None)[0]
        return Waveform(-self._polarity * max(cells.T, key=quality_index), has_scale=False)


def quality_index(wave: np.ndarray) -> float:
    """0 to 1, for a wave without a trend. docs/methods.md says how the equations are read."""
    size = 8 * len(wave)
    power, hertz = np.abs(np.fft.rfft(wave, size)) ** 2, np.fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ)
    breath, high = (hertz >= _BREATH_HZ[0]) & (hertz <= _BREATH_HZ[1]), hertz > _BREATH_HZ[1]
    if hertz[power.argmax()] < _DRIFT_BELOW_HZ:
        return 0.0
    peak = power[breath].max()
    # What lies below the band counts too, or a peak at its edge would seem half as wide.
    width = (power[~high] >= 0.25 * peak).sum() / breath.sum()
    spectrum_index = 1 - (width + (power[high] >= 0.1 * peak).mean()) / 2

    at = np.flatnonzero(np.diff(wave > 0))
    crossings = (at + wave[at] / (wave[at] - wave[at + 1])) / SAMPLE_RATE_HZ
    if len(crossings) < 2:
        return 0.0
    disagreement = 60 * abs(
        1 / (2 * np.median(np.diff(crossings))) - hertz[breath][power[breath].argmax()]
    )
    return float(spectrum_index / (1 + np.exp(min(disagreement - _TOLERATED_BPM, 100))))
