"""Measures each breath's depth against the person's own baseline."""

from collections import deque
from math import isnan, nan
from statistics import median

from respiration_ros.core.records.vitals import Pattern

# These ratios to the baseline are the geometric means of 1 and of a shallow spell (0.5) or a deep
# one (1.8).
_SHALLOW_BELOW = 0.71
_DEEP_ABOVE = 1.34
_FIRST_BREATHS = 7  # the baseline starts as the median of this many breaths
# The baseline adapts quickly to normal breaths, so that it keeps up with changes of posture. It
# adapts slowly to shallow and deep ones, which must not soon become the new normal.
_NORMAL_TIME_CONSTANT_S = 120.0
_ABNORMAL_TIME_CONSTANT_S = 1800.0


class Depth:
    """One person's usual size of breath, and how the latest breath compares with it."""

    def __init__(self) -> None:
        self.baseline = nan  # in the waveform's unit
        self.latest = nan  # the latest breath's ratio to the baseline
        self.period_s = nan  # the usual period of the breaths that make up the baseline
        self._first: list[float] = []
        self._recent: deque[float] = deque(maxlen=20)

    @property
    def reference(self) -> float:
        """The size of breath against which stillness is judged until the baseline has settled.

        Two large breaths, such as gasps, raise it at once, but it never falls below the baseline.
        """
        if not self._recent:
            return nan
        second_largest = sorted(self._recent)[-2:][0]  # or the only one
        return max(self.baseline, 0.8 * second_largest)

    def add(self, size: float, period_s: float) -> None:
        """Adds a breath. One outside any rhythm has `period_s` 0, and leaves the baseline alone."""
        self._recent.append(size)
        if period_s and len(self._first) < _FIRST_BREATHS:
            self._first.append(size)
            self.baseline, self.period_s = median(self._first), period_s
        self.latest = size / self.baseline
        is_normal = self.pattern is Pattern.NORMAL
        time_constant_s = _NORMAL_TIME_CONSTANT_S if is_normal else _ABNORMAL_TIME_CONSTANT_S
        self.baseline *= self.latest ** (period_s / time_constant_s)
        self.period_s += (period_s - self.period_s) * period_s / time_constant_s

    @property
    def pattern(self) -> Pattern:
        if isnan(self.latest):
            return Pattern.UNKNOWN
        if self.latest < _SHALLOW_BELOW:
            return Pattern.SHALLOW
        return Pattern.DEEP if self.latest > _DEEP_ABOVE else Pattern.NORMAL
