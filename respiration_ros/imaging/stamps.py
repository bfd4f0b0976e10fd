"""Decides which frames' stamps to believe."""

from collections import deque
from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise
from math import inf, isfinite

_LEAP_S = 1.0  # A longer interval is believed only when a later frame confirms it.
# After a longer gap, all that was learnt is forgotten. This is 30 s plus the time to reconnect.
RESTART_GAP_S = 37.0
MIN_INTERVAL_S, _MAX_INTERVAL_S = 0.003, 5.0  # The frame interval of any usable camera is in here.
STAMPS_TO_JUDGE = 16


def stamp_fault(stamps: Sequence[float]) -> str:
    """Says what is wrong with the intervals of these stamps, or returns "" if nothing is.

    The words complete a sentence that begins with "The stamps".
    """
    intervals = [later - earlier for earlier, later in pairwise(stamps)]
    if len(intervals) < 4:
        return ""
    if sum(interval > _MAX_INTERVAL_S for interval in intervals) > 0.75 * len(intervals):
        return "are too far apart to be seconds"
    # The mean leaves out the longest interval, which may be a gap.
    threshold = max(MIN_INTERVAL_S, 0.2 * (sum(intervals) - max(intervals)) / len(intervals))
    if sum(interval > threshold for interval in intervals) > 0.4 * len(intervals):
        return ""
    return "barely advance, or come in bunches" if any(intervals) else "do not advance"


class StampChooser:
    """Uses the time of arrival in place of a topic's stamps for as long as those are wrong."""

    def __init__(self) -> None:
        self._stamps: deque[float] = deque(maxlen=STAMPS_TO_JUDGE)
        self._uses_arrival = False
        self.fault = ""  # This is `stamp_fault` of the latest stamps.

    def choose(self, stamp: float, arrival: float) -> float:
        """Returns the time to give the next frame: its `stamp` or its `arrival`, both in seconds.

        Stamps are used again only once all of the recent ones advance, so that the choice does not
        alternate.
        """
        stamps = self._stamps
        stamps.append(stamp)
        is_unset = len(stamps) > 1 and not any(stamps)
        self.fault = ""
        if len(stamps) == STAMPS_TO_JUDGE or is_unset:
            self.fault = "do not advance" if is_unset else stamp_fault(stamps)
            is_good = all(later - earlier > MIN_INTERVAL_S for earlier, later in pairwise(stamps))
            self._uses_arrival = bool(self.fault) or (self._uses_arrival and not is_good)
        return arrival if self._uses_arrival else stamp


class StampAction(Enum):
    """What to do with a frame. RESTART accepts it, but earlier frames do not compare with it."""

    ACCEPT = auto()
    DROP = auto()
    RESTART = auto()


class StampGuard:
    """Filters one camera's stamps, so that the accepted ones rise strictly between restarts.

    A jump in either direction is believed only once later frames agree with it.
    """

    def __init__(self) -> None:
        self._last: float | None = None
        self._leapt_to = inf
        self._went_back_to: float | None = None

    def check(self, stamp: float) -> StampAction:
        """Takes the next frame's stamp in seconds, and returns what to do with that frame."""
        if not isfinite(stamp):
            return StampAction.DROP
        if self._last is None:
            return self._accept(stamp, StampAction.ACCEPT)
        interval = stamp - self._last
        if interval <= 0:
            if self._went_back_to is None or stamp < self._went_back_to:
                self._went_back_to = stamp
            # Stamps that advance for a second and are still behind have started again, as when a
            # recording loops.
            if interval < 0 and stamp - self._went_back_to >= _LEAP_S:
                return self._accept(stamp, StampAction.RESTART)
            return StampAction.DROP
        if interval > _LEAP_S and stamp <= self._leapt_to:
            self._leapt_to = stamp
            return StampAction.DROP
        return self._accept(
            stamp, StampAction.RESTART if interval > RESTART_GAP_S else StampAction.ACCEPT
        )

    def _accept(self, stamp: float, action: StampAction) -> StampAction:
        self._last, self._leapt_to, self._went_back_to = stamp, inf, None
        return action
