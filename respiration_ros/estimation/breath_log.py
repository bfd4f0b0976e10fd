"""Records each breath exactly once, although it appears in many overlapping windows."""

from collections.abc import Sequence
from math import inf, nan

import numpy as np

from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.vitals import Breath
from respiration_ros.estimation.breaths import Peak
from respiration_ros.estimation.depth import Depth

_PEAKED_SHARE = 0.02  # a breath has peaked once it has fallen by this share of its rise


class BreathLog:
    """Remembers which of one subject's breaths have been counted and reported, and their depth.

    A breath is counted as soon as it has peaked, and is reported once it has ended. With
    `depth_of_exhalations`, the depth during an inhalation is that of the exhalation before it.
    """

    def __init__(self, *, depth_of_exhalations: bool = False) -> None:
        self.depth = Depth()
        self.last_start = nan  # the stamp at which the latest inhalation began
        self._depth_of_exhalations = depth_of_exhalations
        # These are the stamps of the newest tops that were counted and reported. Each window times
        # a top a little differently, so a breath is new only if it starts after them.
        self._counted_to = self._reported_to = -inf

    def skip_to(self, stamp: float) -> None:
        """Ignores all breaths before `stamp`, because they may have been somebody else's."""
        self._counted_to = self._reported_to = stamp

    def count(self, breaths: Sequence[Peak], stamp: float, period_s: float) -> None:
        """Adds the depth of each new breath in the window that ends at `stamp`.

        `period_s` is the period of the breathing, or 0 while there is no rate.
        """
        for peak in breaths:
            self.last_start = float(np.fmax(self.last_start, stamp + peak.start))
            if stamp + peak.start > self._counted_to and peak.fall > _PEAKED_SHARE * peak.rise:
                self._counted_to = stamp + peak.top
                self.depth.add(peak.rise, period_s)
        if self._depth_of_exhalations and len(breaths) > 1 and breaths[-1].top == 0:
            self.depth.latest = breaths[-2].fall / self.depth.baseline

    def report(self, ended: Sequence[Peak], evidence: Evidence) -> list[Breath]:
        """Returns those of the `ended` breaths that have been counted but not yet reported."""
        new = []
        for peak in ended:
            if self._reported_to < (start := evidence.stamp + peak.start) < self._counted_to:
                self._reported_to = evidence.stamp + peak.top
                inhale_s, exhale_s = peak.top - peak.start, max(peak.end - peak.top, 0.0)
                depth = peak.rise / self.depth.baseline
                new.append(Breath(start, evidence.subject_id, inhale_s, exhale_s, depth))
        return new
