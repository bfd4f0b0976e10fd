"""Joins the network's windows into one waveform, by averaging them where they overlap."""

from dataclasses import replace

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ, WINDOW_S, Probabilities
from respiration_ros.waveform.inference import Inference
from respiration_ros.waveform.scaling import Scaler

_HISTORY_SAMPLES = round(WINDOW_S * SAMPLE_RATE_HZ)
_MAX_LATE_SAMPLES = 7  # up to this many may still be on their way; more count as missing
_FORGETTING_FACTOR = 0.7  # a window's weight against that of the next, which has seen more
_MEDIAN_THIRD_DIFFERENCE = 3.0  # of unit white noise: 0.6745 times the square root of 20
# These index the quantities that are kept for each sample. All but the last are decaying sums over
# the windows: of the three probabilities, of the weighted increments and of their weights.
_VISIBLE, _ABSENT, _OBSCURED, _INCREMENT, _WEIGHT, _HAS_FRAMES = range(6)


class Splicer:
    """The last WINDOW_S of one track's waveform and probabilities.

    Each sample lies in many windows, and their mean errs less than any one of them.
    """

    def __init__(self) -> None:
        self._scaler = Scaler()
        self._sums, self._end = np.zeros((6, 0)), 0

    def add(self, inference: Inference, end: int) -> Inference:
        """Adds the window that ends at sample `end`, counted from time 0.

        Returns the inference with the mean waveform and probabilities in place of its own.
        """
        count, new = len(inference.wave), inference.probabilities
        self._advance(end, count)
        sums = self._sums[:, -count:]
        increments = np.diff(inference.wave, prepend=inference.wave[0])
        own, so_far = increments * new.visible, sums[_INCREMENT]
        agreement = own @ so_far / (np.linalg.norm(own) * np.linalg.norm(so_far) + 1e-20)
        scale, flipped = self._scaler.scale(inference, end, agreement)
        if flipped:
            self._sums[_INCREMENT] *= -1
        # The mean is in the weight because a hold is best known from the windows that also have
        # breaths to compare it with.
        weight = new.visible + 0.1 * new.visible.mean() + 0.01
        weighted = weight * scale * increments
        sums *= _FORGETTING_FACTOR
        sums[:_HAS_FRAMES] += (new.visible, new.absent, new.obscured, weighted, weight)
        sums[_HAS_FRAMES] = inference.traces.has_frames

        mean = Probabilities(*self._probabilities[:, -count:])
        return replace(inference, wave=np.cumsum(self._increments[-count:]), probabilities=mean)

    def until(self, end: int) -> tuple[np.ndarray, Probabilities]:
        """Returns the waveform and the probabilities up to sample `end`.

        The waveform is NaN where no frames came. Samples that lay in no window are NaN too, and
        count as obscured.
        """
        late = end - self._end
        missing = min(late, _HISTORY_SAMPLES) if late > _MAX_LATE_SAMPLES else 0
        wave = np.cumsum(self._increments)
        has_frames = np.pad(self._sums[_HAS_FRAMES] > 0, (0, missing))
        wave = np.where(has_frames, np.pad(wave - wave.mean(), (0, missing)), np.nan)
        probabilities = np.pad(self._probabilities, ((0, 0), (0, missing)))
        probabilities[:, probabilities.sum(axis=0) < 0.5] = [[0], [0], [1]]
        return wave[-_HISTORY_SAMPLES:], Probabilities(*probabilities[:, -_HISTORY_SAMPLES:])

    @property
    def is_empty(self) -> bool:
        return not self._sums.size

    @property
    def noise(self) -> float:
        """The standard deviation of white noise that would be as rough as the waveform."""
        third_differences = np.diff(self._increments, 2)
        return float(np.median(np.abs(third_differences))) / _MEDIAN_THIRD_DIFFERENCE + 1e-9

    @property
    def _probabilities(self) -> np.ndarray:
        sums = self._sums[: _OBSCURED + 1]
        return np.asarray(sums / (sums.sum(axis=0) + 1e-12))

    @property
    def _increments(self) -> np.ndarray:
        return np.asarray(self._sums[_INCREMENT] / (self._sums[_WEIGHT] + 1e-12))

    def _advance(self, end: int, count: int) -> None:
        """Makes the sums end at sample `end`, and span `count` samples or more."""
        new, self._end = end - self._end, end
        if new < 0 and -new < count:  # a body's and a place's histories may differ by a sample
            self._sums, new = self._sums[:, :new], 0
        if new < 0 or not self._sums.size:
            self._sums, new = self._sums[:, :0], 0
        older = max(count - new - self._sums.shape[1], 0)
        padded = np.pad(self._sums, ((0, 0), (older, min(new, _HISTORY_SAMPLES))))
        self._sums = padded[:, -_HISTORY_SAMPLES:]
