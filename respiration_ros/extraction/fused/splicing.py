"""Joins the network's windows into one waveform, by averaging them where they overlap."""

from dataclasses import replace

import numpy as np

from respiration_ros.core.quantiles import median
from respiration_ros.extraction.fused.confirmation import Confirmation
from respiration_ros.extraction.fused.reading import MIN_P_SEEN, Reading
from respiration_ros.extraction.fused.scaling import Scaler
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, WINDOW_S

_LENGTH = round(WINDOW_S * SAMPLE_RATE_HZ)
_FORGETTING_FACTOR = 0.7  # a window's weight against that of the next, which has seen more
# The probability of hidden breathing below which stillness counts as measured. It is lower until
# breaths have shown that this view can see them.
_LITTLE_HIDDEN, _NOTHING_HIDDEN = 0.12, 0.07
# A hold starts when all of the last 10 s are measured and still, and lasts while most are. During
# it more doubt is allowed, since doubt rises as the last breaths leave the network's window.
_HOLD_STEPS = 100
_HIDDEN_IN_A_HOLD = 0.5  # a probability
_STILL_IN_A_HOLD = 0.7  # a share of those steps
# What the network takes for no breath is shrunk to this share. Breaths of the usual size that it
# has missed are then still too large for an apnea.
_LEFT_IN_A_HOLD = 0.2
_ABSENT_RAMP = (0.3, 0.8)  # probabilities over which that shrinking sets in
_MEDIAN_THIRD_DIFFERENCE = 3.0  # of unit white noise: 0.6745 times the square root of 20
# The rows of the sums.
_ROW_SEEN, _ROW_ABSENT, _ROW_HIDDEN, _ROW_CHANGE, _ROW_WEIGHT, _ROW_FRAMES = range(6)


class Splicer:
    """Each step is read in many windows, and their mean errs less than any one of them."""

    def __init__(self) -> None:
        self._scaler = Scaler()
        self._sums, self._end = np.zeros((6, 0)), 0
        self._is_in_hold = False
        self.confirmation = Confirmation()

    def add(self, reading: Reading, end: int) -> Reading:
        """The reading that ends at step `end`, with the mean waveform and probabilities."""
        count = len(reading.wave)
        self._advance(end, count)
        sums, change = self._sums[:, -count:], np.diff(reading.wave, prepend=reading.wave[0])
        own, so_far = change * reading.p_seen, sums[_ROW_CHANGE]
        agreement = own @ so_far / (np.linalg.norm(own) * np.linalg.norm(so_far) + 1e-20)
        scale, flipped = self._scaler.scale(reading, end, agreement)
        self._sums[_ROW_CHANGE] *= -1 if flipped else 1
        # A hold is best known from the windows that also have breaths to compare it with.
        weight = reading.p_seen + 0.1 * reading.p_seen.mean() + 0.01
        sums *= _FORGETTING_FACTOR
        sums[:_ROW_FRAMES] += (
            reading.p_seen,
            reading.p_absent,
            reading.p_hidden,
            weight * scale * change,
            weight,
        )
        sums[_ROW_FRAMES] = reading.traces.seen

        seen, absent, hidden = self._probabilities[:, -count:]
        wave = np.cumsum(self._change[-count:])
        reading = replace(reading, wave=wave, p_seen=seen, p_absent=absent, p_hidden=hidden)
        still = (self.measured[-count:] & (seen < MIN_P_SEEN))[-_HOLD_STEPS:].sum() / _HOLD_STEPS
        needed = _STILL_IN_A_HOLD if self._is_in_hold else 1
        self._is_in_hold = bool(self.confirmation.has_breathed and still >= needed)
        self.confirmation.add(reading)
        return reading

    @property
    def measured(self) -> np.ndarray:
        """For each step: it shows breathing, or it would have."""
        seen, _, hidden = self._probabilities
        limit = _LITTLE_HIDDEN if self.confirmation.has_breathed else _NOTHING_HIDDEN
        limit = _HIDDEN_IN_A_HOLD if self._is_in_hold else limit
        return np.asarray((seen > MIN_P_SEEN) | (hidden < limit))

    @property
    def samples(self) -> np.ndarray:
        """Flat where nothing breathes, and NaN where unknown."""
        absent, left = (
            self._probabilities[_ROW_ABSENT],
            _LEFT_IN_A_HOLD * self.confirmation.has_breathed,
        )
        values = np.cumsum(self._change * np.interp(absent, _ABSENT_RAMP, (1, left)))
        known = self.measured & (self._sums[_ROW_FRAMES] > 0)
        return np.where(known, values - values.mean(), np.nan)

    @property
    def noise(self) -> float:
        """The standard deviation of white noise that would be as rough as the waveform."""
        return float(median(np.abs(np.diff(self._change, 2)))) / _MEDIAN_THIRD_DIFFERENCE + 1e-9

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
