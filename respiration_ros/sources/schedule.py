"""When a source's frames are due, so that late ones can be dropped."""

LATEST_S = 0.5
_CATCHING_UP_S = 2.0
_CLOCK_DRIFT = 0.002  # between a camera's clock and ours; a quartz drifts far less


class Schedule:
    """Starts with a frame that is on time. `now` is on a monotonic clock."""

    def __init__(self, stamp: float, now: float, *, live: bool) -> None:
        self._stamp, self._due, self._live = stamp, now, live
        self._late_since: float | None = None
        self.is_lost = False  # dropping frames does not catch up

    def lateness(self, stamp: float, now: float) -> float:
        """Of the next frame, in seconds; negative if it is to be held back."""
        step, self._stamp = stamp - self._stamp, stamp
        self._due += step
        late_s = now - self._due
        if late_s <= LATEST_S:
            self._late_since = None
        elif self._late_since is None:
            self._late_since = now
        else:
            self.is_lost = now - self._late_since > _CATCHING_UP_S
        if not self._live:
            return late_s
        self._due += min(max(late_s, -_CLOCK_DRIFT * step), _CLOCK_DRIFT * step)
        return max(late_s, 0.0)
