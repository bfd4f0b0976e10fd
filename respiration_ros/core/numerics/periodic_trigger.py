"""A timer that runs on the frames' stamps instead of a clock."""

from math import floor

# Stamps that mean the same instant can differ by rounding to nanoseconds or milliseconds.
_TOLERANCE_S = 0.002


class PeriodicTrigger:
    """Fires on the first stamp, then once a period, and at once when time runs backward."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._period_start: float | None = None

    def due(self, stamp: float) -> bool:
        """Whether it fires at `stamp`, in seconds. Missed periods are skipped, and not made up."""
        if self._period_start is None or stamp + 2 * _TOLERANCE_S < self._period_start:
            self._period_start = stamp
            return True
        periods = floor((stamp + _TOLERANCE_S - self._period_start) / self._period_s)
        self._period_start += max(periods, 0) * self._period_s
        return periods > 0
