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
_WINDOW_SAMPLES = round(TAKAHASHI_RULE.window_s * SAMPLE_RATE_HZ)
_BREATH_HZ = TAKAHASHI_RULE.band_hz
_TOLERATED_BPM = 5.0
# This limit is not in the paper. The spectrum of a curved drift peaks at one cycle per window, and
# the flank of that peak would pass for a pure tone at the band's lower edge.
_DRIFT_BELOW_HZ = 0.088


class Rqi:
    """Keeps the mean intensity of each cell of a grid on one subject's face."""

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
        cells = self._trace.levels(stamp)[-_WINDOW_SAMPLES:]
        if len(cells) < MIN_SAMPLES:
            return Waveform(cells[:, 0])
        line_basis = np.vander(np.arange(len(cells)), 2)
        cells -= line_basis @ np.linalg.lstsq(line_basis, cells, rcond=None)[0]
        return Waveform(-self._polarity * max(cells.T, key=quality_index), has_scale=False)


def quality_index(wave: np.ndarray) -> float:
    """Returns the paper's respiratory quality index (0 to 1) of a detrended wave.

    It is high if the spectrum has one narrow peak whose rate agrees with that of the zero
    crossings. docs/methods.md says how we interpret the paper's equations.
    """
    size = 8 * len(wave)
    power, hertz = np.abs(np.fft.rfft(wave, size)) ** 2, np.fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ)
    in_band, above_band = (hertz >= _BREATH_HZ[0]) & (hertz <= _BREATH_HZ[1]), hertz > _BREATH_HZ[1]
    if hertz[power.argmax()] < _DRIFT_BELOW_HZ:
        return 0.0
    peak = power[in_band].max()
    # What lies below the band counts too, or a peak at its edge would seem half as wide.
    width = (power[~above_band] >= 0.25 * peak).sum() / in_band.sum()
    spectrum_index = 1 - (width + (power[above_band] >= 0.1 * peak).mean()) / 2

    before = np.flatnonzero(np.diff(wave > 0))
    crossings = (before + wave[before] / (wave[before] - wave[before + 1])) / SAMPLE_RATE_HZ
    if len(crossings) < 2:
        return 0.0
    crossing_hz = 1 / (2 * np.median(np.diff(crossings)))
    peak_hz = hertz[in_band][power[in_band].argmax()]
    disagreement_bpm = 60 * abs(crossing_hz - peak_hz)
    return float(spectrum_index / (1 + np.exp(min(disagreement_bpm - _TOLERATED_BPM, 100))))
