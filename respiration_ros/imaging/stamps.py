"""Decides which frames' stamps to believe."""

from collections import deque
from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise
from math import inf, isfinite

_LEAP_S = 1.0
# After a longer gap, all that was learnt is forgotten. It is 30 s, and the time to reconnect.
RESTART_GAP_S = 37.0
SHORTEST_STEP_S, _LONGEST_STEP_S = 0.003, 5.0  # between the frames of any camera in use
JUDGED_STAMPS = 16


def fault_of(stamps: Sequence[float]) -> str:
    """What is wrong with the pace of these stamps, in words; empty if nothing is."""
    steps = [later - earlier for earlier, later in pairwise(stamps)]
    if len(steps) < 4:
        return ""
    if sum(step > _LONGEST_STEP_S for step in steps) > 0.75 * len(steps):
        return "are too far apart to be seconds"
    # The mean leaves out the longest step, which may be a gap.
    least = max(SHORTEST_STEP_S, 0.2 * (sum(steps) - max(steps)) / len(steps))
    if sum(step > least for step in steps) > 0.4 * len(steps):
        return ""
    return "barely advance, or come in bunches" if any(steps) else "do not advance"


class StampChooser:
    """Uses the time of arrival in place of a topic's stamps for as long as those are wrong."""

    def __init__(self) -> None:
        self._stamps: deque[float] = deque(maxlen=JUDGED_STAMPS)
        self._uses_arrival = False
        self.fault = ""  # what is wrong with the latest stamps, in words

    def choose(self, stamp: float, arrival: float) -> float:
        stamps = self._stamps
        stamps.append(stamp)
        is_unset = len(stamps) > 1 and not any(stamps)
        self.fault = ""
        if len(stamps) == JUDGED_STAMPS or is_unset:
            self.fault = "do not advance" if is_unset else fault_of(stamps)
            is_good = all(later - earlier > SHORTEST_STEP_S for earlier, later in pairwise(stamps))
            self._uses_arrival = bool(self.fault) or (self._uses_arrival and not is_good)
        return arrival if self._uses_arrival else stamp


class StampAction(Enum):
    ACCEPT = auto()
    DROP = auto()
    RESTART = auto()


class StampGuard:
    """Accepted stamps rise strictly between restarts. A jump counts once later frames agree."""

    def __init__(self) -> None:
        self._last: float | None = None
        self._ahead = inf
        self._behind: float | None = None

    def check(self, stamp: float) -> StampAction:
        if not isfinite(stamp):
            return StampAction.DROP
        if self._last is None:
            return self._accept(stamp, StampAction.ACCEPT)
        step = stamp - self._last
        if step <= 0:
            if self._behind is None or stamp < self._behind:
                self._behind = stamp
            # One second of steady progress that is still behind is a new start, as in a loop.
            if step < 0 and stamp - self._behind >= _LEAP_S:
                return self._accept(stamp, StampAction.RESTART)
            return StampAction.DROP
        if step > _LEAP_S and stamp <= self._ahead:
            self._ahead = stamp
            return StampAction.DROP
        return self._accept(
            stamp, StampAction.RESTART if step > RESTART_GAP_S else StampAction.ACCEPT
        )

    def _accept(self, stamp: float, verdict: StampAction) -> StampAction:
        self._last, self._ahead, self._behind = stamp, inf, None
        return verdict
