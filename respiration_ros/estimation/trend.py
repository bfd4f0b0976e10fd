"""The skin temperature's trend, after Lyra et al. 2021."""

from collections import deque
from math import isnan, nan
from statistics import median

_MEDIAN_READINGS = 10


class TemperatureTrend:
    """Measures how one person's skin temperature has changed since they were first measured.

    A camera's drift moves skin and room alike, so the trend is that of their difference.
    """

    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=_MEDIAN_READINGS)
        self._initial = nan

    def update(self, skin_c: float, ambient_c: float) -> float:
        """Takes a reading in Celsius, and returns the change in kelvin; NaN while unknown."""
        if isnan(skin_c - ambient_c):
            return nan
        self._recent.append(skin_c - ambient_c)
        if isnan(self._initial) and len(self._recent) == _MEDIAN_READINGS:
            self._initial = median(self._recent)
        return median(self._recent) - self._initial
