"""Takes each breath once from windows that overlap."""

from collections.abc import Sequence
from math import inf, isnan, nan

from respiration_ros.core.records import Breath
from respiration_ros.estimation.breaths import Peak
from respiration_ros.estimation.depth import Depth

_PEAKED_SHARE = 0.02  # of its rise; a breath that has fallen by this much has peaked


class BreathLog:
    """A breath's depth counts as soon as it has peaked, and it is reported once it has ended."""

    def __init__(self, *, depth_of_exhalations: bool = False) -> None:
        self.depth = Depth()
        self.last_start = nan
        self._depth_of_exhalations = depth_of_exhalations
        # The stamps of the newest tops that were dealt with. Each window moves them a little, so
        # a breath is new only if it starts after them.
        self._peaked_at = self._ended_at = -inf

    def skip_to(self, stamp: float) -> None:
        """What came before may have been somebody else's, and is never reported."""
        self._peaked_at = self._ended_at = stamp

    def add(
        self, breaths: Sequence[Peak], stamp: float, subject_id: int, period_s: float, *, rests: bool
    ) -> list[Breath]:
        """The breaths that have newly ended. `period_s` is 0 while there is no rate.

        `rests` says that no other breath has followed the last one in time.
        """
        ended = []
        for peak in breaths:
            has_ended = rests or peak is not breaths[-1]
            start = stamp + peak.start
            self.last_start = start if isnan(self.last_start) else max(start, self.last_start)
            if start > self._peaked_at and (has_ended or peak.fall > _PEAKED_SHARE * peak.rise):
                self._peaked_at = stamp + peak.top
                self.depth.add(peak.rise, period_s)
            if start > self._ended_at and has_ended:
                self._ended_at = stamp + peak.top
                inhale_s, exhale_s = peak.top - peak.start, peak.end - peak.top
                depth = peak.rise / self.depth.baseline
                ended.append(Breath(start, subject_id, inhale_s, exhale_s, depth))
        if self._depth_of_exhalations and len(breaths) > 1 and breaths[-1].top == 0:
            self.depth.latest = breaths[-2].fall / self.depth.baseline
        return ended
