"""Joins the network's windows into one waveform, by averaging them where they overlap."""

from dataclasses import replace

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ, WINDOW_S, Probabilities
from respiration_ros.waveform.reading import Reading
from respiration_ros.waveform.scaling import Scaler

_LENGTH = round(WINDOW_S * SAMPLE_RATE_HZ)
_LATE_STEPS = 7  # fewer are on their way, and more are missing
_FORGETTING_FACTOR = 0.7  # a window's weight against that of the next, which has seen more
_MEDIAN_THIRD_DIFFERENCE = 3.0  # of unit white noise: 0.6745 times the square root of 20
# The rows of the sums.
_ROW_SEEN, _ROW_ABSENT, _ROW_HIDDEN, _ROW_CHANGE, _ROW_WEIGHT, _ROW_FRAMES = range(6)


class Splicer:
    """Each step is read in many windows, and their mean errs less than any one of them."""

    def __init__(self) -> None:
        self._scaler = Scaler()
        self._sums, self._end = np.zeros((6, 0)), 0

    def add(self, reading: Reading, end: int) -> Reading:
        """The reading that ends at step `end`, with the mean waveform and probabilities."""
        count, read = len(reading.wave), reading.probabilities
        self._advance(end, count)
        sums, change = self._sums[:, -count:], np.diff(reading.wave, prepend=reading.wave[0])
        own, so_far = change * read.visible, sums[_ROW_CHANGE]
        agreement = own @ so_far / (np.linalg.norm(own) * np.linalg.norm(so_far) + 1e-20)
        scale, flipped = self._scaler.scale(reading, end, agreement)
        self._sums[_ROW_CHANGE] *= -1 if flipped else 1
        # A hold is best known from the windows that also have breaths to compare it with.
        weight = read.visible + 0.1 * read.visible.mean() + 0.01
        sums *= _FORGETTING_FACTOR
        sums[:_ROW_FRAMES] += (
            read.visible,
            read.absent,
            read.obscured,
            weight * scale * change,
            weight,
        )
        sums[_ROW_FRAMES] = reading.traces.has_frames

        mean = Probabilities(*self._probabilities[:, -count:])
        return replace(reading, wave=np.cumsum(self._change[-count:]), probabilities=mean)

    def until(self, end: int) -> tuple[np.ndarray, Probabilities]:
        """The waveform up to step `end`. Where nothing was read it is NaN, and counts as hidden."""
        missing = min(end - self._end, _LENGTH) if end - self._end > _LATE_STEPS else 0
        wave = np.cumsum(self._change)
        read = np.pad(self._sums[_ROW_FRAMES] > 0, (0, missing))
        wave = np.where(read, np.pad(wave - wave.mean(), (0, missing)), np.nan)
        probabilities = np.pad(self._probabilities, ((0, 0), (0, missing)))
        probabilities[:, probabilities.sum(axis=0) < 0.5] = [[0], [0], [1]]
        return wave[-_LENGTH:], Probabilities(*probabilities[:, -_LENGTH:])

    @property
    def is_empty(self) -> bool:
        return not self._sums.size

    @property
    def noise(self) -> float:
        """The standard deviation of white noise that would be as rough as the waveform."""
        return float(np.median(np.abs(np.diff(self._change, 2)))) / _MEDIAN_THIRD_DIFFERENCE + 1e-9

    @property
    def _probabilities(self) -> np.ndarray:
        sums = self._sums[: _ROW_HIDDEN + 1]
        return np.asarray(sums / (sums.sum(axis=0) + 1e-12))

    @property
    def _change(self) -> np.ndarray:
        return np.asarray(self._sums[_ROW_CHANGE] / (self._sums[_ROW_WEIGHT] + 1e-12))

    def _advance(self, end: int, count: int) -> None:
        """Makes the sums end at step `end`, and span `count` steps or more."""
        new, self._end = end - self._end, end
        if new < 0 and -new < count:  # two sources' clocks differ by a step
            self._sums, new = self._sums[:, :new], 0
        if new < 0 or not self._sums.size:
            self._sums, new = self._sums[:, :0], 0
        older = max(count - new - self._sums.shape[1], 0)
        self._sums = np.pad(self._sums, ((0, 0), (older, min(new, _LENGTH))))[:, -_LENGTH:]
