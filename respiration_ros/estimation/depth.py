"""Each breath's depth against the person's own baseline."""

from collections import deque
from math import isnan, nan
from statistics import median

from respiration_ros.core.records.vitals import Pattern

# Half way, by ratio, to spells of 0.5 and 1.8 times the baseline.
_SHALLOW_BELOW, _DEEP_ABOVE = 0.71, 1.34
_FIRST_BREATHS = 7
# Normal breaths let the baseline follow posture; other breaths must not soon become the normal.
_FOLLOWS_NORMAL_S, _FOLLOWS_OTHER_S = 120.0, 1800.0


class Depth:
    def __init__(self) -> None:
        self.baseline = nan
        self.latest = nan
        self.period_s = nan  # of the breaths that the baseline is of
        self._first: list[float] = []
        self._recent: deque[float] = deque(maxlen=20)

    @property
    def reference(self) -> float:
        """What a hold is measured against: gasps raise it at once, and nothing lowers it fast."""
        return max(self.baseline, 0.8 * sorted(self._recent)[-2:][0]) if self._recent else nan

    def add(self, size: float, period_s: float) -> None:
        """A breath that is part of no rhythm has period 0, and leaves the baseline alone."""
        self._recent.append(size)
        if period_s and len(self._first) < _FIRST_BREATHS:
            self._first.append(size)
            self.baseline, self.period_s = median(self._first), period_s
        self.latest = size / self.baseline
        memory_s = _FOLLOWS_NORMAL_S if self.pattern is Pattern.NORMAL else _FOLLOWS_OTHER_S
        self.baseline *= self.latest ** (period_s / memory_s)
        self.period_s += (period_s - self.period_s) * period_s / memory_s

    @property
    def pattern(self) -> Pattern:
        if isnan(self.latest):
            return Pattern.UNKNOWN
        if self.latest < _SHALLOW_BELOW:
            return Pattern.SHALLOW
        return Pattern.DEEP if self.latest > _DEEP_ABOVE else Pattern.NORMAL
