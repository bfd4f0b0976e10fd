"""Takes each breath once from windows that overlap."""

from collections.abc import Sequence
from math import inf, nan

import numpy as np

from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.vitals import Breath
from respiration_ros.estimation.breaths import Peak
from respiration_ros.estimation.depth import Depth

_PEAKED_SHARE = 0.02  # of its rise; a breath that has fallen by this much has peaked


class BreathLog:
    """A breath counts as soon as it has peaked, and it is reported once it has ended."""

    def __init__(self, *, depth_of_exhalations: bool = False) -> None:
        self.depth = Depth()
        self.last_start = nan
        self._depth_of_exhalations = depth_of_exhalations
        # The stamps of the newest tops that were dealt with. Each window moves them a little, so
        # a breath is new only if it starts after them.
        self._counted_to = self._reported_to = -inf

    def skip_to(self, stamp: float) -> None:
        """What came before may have been somebody else's, and is never reported."""
        self._counted_to = self._reported_to = stamp

    def count(self, breaths: Sequence[Peak], stamp: float, period_s: float) -> None:
        """`period_s` is 0 while there is no rate."""
        for peak in breaths:
            self.last_start = float(np.fmax(self.last_start, stamp + peak.start))
            if stamp + peak.start > self._counted_to and peak.fall > _PEAKED_SHARE * peak.rise:
                self._counted_to = stamp + peak.top
                self.depth.add(peak.rise, period_s)
        if self._depth_of_exhalations and len(breaths) > 1 and breaths[-1].top == 0:
            self.depth.latest = breaths[-2].fall / self.depth.baseline

    def report(self, ended: Sequence[Peak], evidence: Evidence) -> list[Breath]:
        """Those of these breaths that have counted, and have not been reported yet."""
        new = []
        for peak in ended:
            if self._reported_to < (start := evidence.stamp + peak.start) < self._counted_to:
                self._reported_to = evidence.stamp + peak.top
                inhale_s, exhale_s = peak.top - peak.start, max(peak.end - peak.top, 0.0)
                depth = peak.rise / self.depth.baseline
                new.append(Breath(start, evidence.subject_id, inhale_s, exhale_s, depth))
        return new
