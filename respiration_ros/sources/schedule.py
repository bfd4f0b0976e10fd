"""Works out when a source's frames are due, so that late ones can be dropped."""

MAX_LATENESS_S = 0.5  # A frame that is later than this should be dropped.
_MAX_CATCH_UP_S = 2.0
# A camera's clock may run faster or slower than ours by this share. A quartz drifts far less.
_MAX_CLOCK_DRIFT = 0.002


class Schedule:
    """Maps a source's stamps to a monotonic clock, starting from a frame that is on time.

    `stamp` and `now`, the monotonic time, are in seconds. For a `live` source the map follows the
    slow drift of the camera's clock.
    """

    def __init__(self, stamp: float, now: float, *, live: bool) -> None:
        self._stamp, self._due, self._live = stamp, now, live
        self._late_since: float | None = None
        self.cannot_catch_up = (
            False  # Frames have been late for so long that dropping them does not help.
        )

    def lateness(self, stamp: float, now: float) -> float:
        """Returns how many seconds late the next frame is.

        A negative result says how long to hold the frame back. A live source never has one.
        """
        interval, self._stamp = stamp - self._stamp, stamp
        self._due += interval
        late_s = now - self._due
        if late_s <= MAX_LATENESS_S:
            self._late_since = None
        elif self._late_since is None:
            self._late_since = now
        else:
            self.cannot_catch_up = now - self._late_since > _MAX_CATCH_UP_S
        if not self._live:
            return late_s
        self._due += min(max(late_s, -_MAX_CLOCK_DRIFT * interval), _MAX_CLOCK_DRIFT * interval)
        return max(late_s, 0.0)
