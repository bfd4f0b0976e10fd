"""Joins the network's windows into one waveform, by averaging them where they overlap."""

from dataclasses import replace

import numpy as np

from respiration_ros.extraction.fused.confirmation import Confirmation
from respiration_ros.extraction.fused.reading import SEEN, Reading
from respiration_ros.extraction.fused.scaling import Scaler
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, WINDOW_S

_LENGTH = round(WINDOW_S * SAMPLE_RATE_HZ)
_MEMORY = 0.7  # a window's weight against that of the next, which has seen more
# The probability of hidden breathing below which stillness counts as measured. It is lower until
# breaths have shown that this view can see them.
_LITTLE_HIDDEN, _NOTHING_HIDDEN = 0.12, 0.07
# Once 10 s of a hold are measured, it goes on while no breath is the likelier case for most of
# them. Some doubt always comes as the last breaths leave the network's window.
_HOLD_STEPS, _HIDDEN_IN_A_HOLD, _STILL_IN_A_HOLD = 100, 0.5, 0.7
# What the network takes for no breath is shrunk to this share. Breaths of the usual size that it
# has missed are then still too large for an apnea.
_LEFT_IN_A_HOLD = 0.2
_ABSENT_RAMP = (0.3, 0.8)
# The rows of the sums.
_SEEN, _ABSENT, _HIDDEN, _CHANGE, _WEIGHT, _FRAMES = range(6)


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
        own, so_far = change * reading.seen, sums[_CHANGE]
        agreement = own @ so_far / (np.linalg.norm(own) * np.linalg.norm(so_far) + 1e-20)
        scale, flipped = self._scaler.scale(reading, end, agreement)
        self._sums[_CHANGE] *= -1 if flipped else 1
        # A hold is best known from the windows that also have breaths to compare it with.
        weight = reading.seen + 0.1 * reading.seen.mean() + 0.01
        sums *= _MEMORY
        sums[:_FRAMES] += (
            reading.seen,
            reading.absent,
            reading.hidden,
            weight * scale * change,
            weight,
        )
        sums[_FRAMES] = reading.traces.seen

        seen, absent, hidden = self._cases[:, -count:]
        wave = np.cumsum(self._change[-count:])
        reading = replace(reading, wave=wave, seen=seen, absent=absent, hidden=hidden)
        still = (self.measured[-count:] & (seen < SEEN))[-_HOLD_STEPS:].sum() / _HOLD_STEPS
        needed = _STILL_IN_A_HOLD if self._is_in_hold else 1
        self._is_in_hold = bool(self.confirmation.has_breathed and still >= needed)
        self.confirmation.add(reading)
        return reading

    @property
    def measured(self) -> np.ndarray:
        """For each step: it shows breathing, or it would have."""
        seen, _, hidden = self._cases
        limit = _LITTLE_HIDDEN if self.confirmation.has_breathed else _NOTHING_HIDDEN
        limit = _HIDDEN_IN_A_HOLD if self._is_in_hold else limit
        return np.asarray((seen > SEEN) | (hidden < limit))

    @property
    def samples(self) -> np.ndarray:
        """Flat where nothing breathes, and NaN where unknown."""
        absent, left = self._cases[_ABSENT], _LEFT_IN_A_HOLD * self.confirmation.has_breathed
        values = np.cumsum(self._change * np.interp(absent, _ABSENT_RAMP, (1, left)))
        known = self.measured & (self._sums[_FRAMES] > 0)
        return np.where(known, values - values.mean(), np.nan)

    @property
    def noise(self) -> float:
        """The standard deviation of white noise that would be as rough as the waveform."""
        return float(np.median(np.abs(np.diff(self._change, 2)))) / 3 + 1e-9

    @property
    def _cases(self) -> np.ndarray:
        cases = self._sums[: _HIDDEN + 1]
        return np.asarray(cases / (cases.sum(axis=0) + 1e-12))

    @property
    def _change(self) -> np.ndarray:
        return np.asarray(self._sums[_CHANGE] / (self._sums[_WEIGHT] + 1e-12))

    def _advance(self, end: int, count: int) -> None:
        """Makes the sums end at step `end`, and span `count` steps or more."""
        new, self._end = end - self._end, end
        if new < 0 and -new < count:  # two sources' clocks differ by a step
            self._sums, new = self._sums[:, :new], 0
        if new < 0 or not self._sums.size:
            self._sums, new = self._sums[:, :0], 0
        older = max(count - new - self._sums.shape[1], 0)
        self._sums = np.pad(self._sums, ((0, 0), (older, min(new, _LENGTH))))[:, -_LENGTH:]
