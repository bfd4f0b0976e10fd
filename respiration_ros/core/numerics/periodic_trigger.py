"""Regular beats on the frames' own clock."""

from math import floor

# Stamps that mean the same instant can differ by rounding to nanoseconds or milliseconds.
_SLACK_S = 0.002


class PeriodicTrigger:
    """Is due on the first stamp, then once a period, and at once when time runs backward."""

    def __init__(self, period_s: float) -> None:
        self._period_s = period_s
        self._beat: float | None = None

    def due(self, stamp: float) -> bool:
        if self._beat is None or stamp + 2 * _SLACK_S < self._beat:
            self._beat = stamp
            return True
        beats = floor((stamp + _SLACK_S - self._beat) / self._period_s)
        self._beat += max(beats, 0) * self._period_s
        return beats > 0
