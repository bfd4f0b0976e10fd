"""A paper's rule gives a rate for any window. This says when its signal bears that rate out."""

from collections import deque
from statistics import fmean

from respiration_ros.estimation.rate import Rate, tolerance_bpm

_MEMORY_S = 8.0
# How far the rule may be from the count, and from its own recent mean, in shares of the tolerance.
_FROM_COUNT, _FROM_MEAN = 0.6, 0.35


class Corroboration:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, float]] = deque()  # stamps, and the rule's rates

    def rate(self, stamp: float, bpm: float, counted: Rate | None) -> Rate | None:
        """The rule's `bpm`, which may be NaN, if a count of the same breaths agrees with it.

        A window of a few breaths wanders as they do, so the rule must also have been steady.
        """
        if not bpm > 0:
            return None
        self._recent.append((stamp, bpm))
        while self._recent[0][0] < stamp - _MEMORY_S:
            self._recent.popleft()
        tolerance = tolerance_bpm(bpm)
        is_steady = abs(bpm - fmean(rate for _, rate in self._recent)) <= _FROM_MEAN * tolerance
        if counted and is_steady and abs(bpm - counted.bpm) <= _FROM_COUNT * tolerance:
            return Rate(bpm, counted.confidence)
        return None
