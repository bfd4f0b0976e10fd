"""The skin temperature's trend, after Lyra et al. 2021."""

from collections import deque
from math import isnan, nan
from statistics import median

_SETTLING_READINGS = 10


class TemperatureTrend:
    """A camera's drift moves skin and room alike, so the trend is that of their difference."""

    def __init__(self) -> None:
        self._recent: deque[float] = deque(maxlen=_SETTLING_READINGS)
        self._first = nan

    def update(self, skin_c: float, ambient_c: float) -> float:
        if isnan(skin_c - ambient_c):
            return nan
        self._recent.append(skin_c - ambient_c)
        if isnan(self._first) and len(self._recent) == _SETTLING_READINGS:
            self._first = median(self._recent)
        return median(self._recent) - self._first
