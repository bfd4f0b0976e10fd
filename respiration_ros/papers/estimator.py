"""The estimator for a paper's method, which takes the rate by the paper's rule."""

from dataclasses import replace

import numpy as np

from respiration_ros.core.config.methods import RateRule
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.estimation.breath_log import BreathLog
from respiration_ros.estimation.breaths import Peak, fill_gaps, find_breaths
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.estimation.rate import Rate, tolerance_bpm
from respiration_ros.papers.rules import rate_by_rule

# The rule's rate may differ from the counted one by this share of the tolerance.
_MAX_DISAGREEMENT = 0.85


class PaperEstimator(Estimator):
    """An Estimator that reports the rate of `rule`, if a count of the breaths agrees with it."""

    def __init__(self, apnea_s: float, rule: RateRule, *, depth_of_exhalations: bool) -> None:
        super().__init__(apnea_s)
        self._rule = rule
        self._breath_log = BreathLog(depth_of_exhalations=depth_of_exhalations)

    def _weighted_wave(self, evidence: Evidence) -> np.ndarray:
        """Returns the whole waveform, as in the paper. `fused` only says when to believe it."""
        return evidence.wave

    def _may_breathe(self, evidence: Evidence) -> bool:
        """Whether `fused` is unsure that breathing has stopped; the method may have lost it."""
        probabilities = evidence.probabilities
        return not probabilities.is_still if probabilities else evidence.quality > 0

    def _reported_rate(
        self, counted: Rate | None, evidence: Evidence, breaths: list[Peak]
    ) -> Rate | None:
        """Returns the rule's rate if a count of the breaths agrees with it, and otherwise None.

        The check is needed because a rule gives a rate for any window. The count is of the waveform
        of `fused`, since a paper's window may hold only two breaths.
        """
        rate_hz = evidence.sample_rate_hz
        if np.isfinite(evidence.fused_wave).any():
            samples = super()._weighted_wave(replace(evidence, wave=evidence.fused_wave))
            peaks = find_breaths(samples, rate_hz) if np.isfinite(samples).any() else []
            counted = self._count_rate(peaks, samples, evidence)
        bpm = rate_by_rule(self._rule, fill_gaps(evidence.wave), rate_hz, breaths)
        if counted and abs(bpm - counted.bpm) <= _MAX_DISAGREEMENT * tolerance_bpm(counted.bpm):
            return Rate(bpm, counted.confidence)
        return None
