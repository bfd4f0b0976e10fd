"""The estimator for a paper's method: the rate is by the paper's rule."""

import numpy as np

from respiration_ros.core.evidence import Evidence
from respiration_ros.core.methods import RateRule
from respiration_ros.estimation.breath_log import BreathLog
from respiration_ros.estimation.breaths import Peak, filled
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.estimation.rate import Rate
from respiration_ros.papers.corroboration import Corroboration
from respiration_ros.papers.rules import rate_by_rule


class PaperEstimator(Estimator):
    def __init__(self, apnea_s: float, rule: RateRule, *, depth_of_exhalations: bool) -> None:
        super().__init__(apnea_s)
        self._rule, self._corroboration = rule, Corroboration()
        self._log = BreathLog(depth_of_exhalations=depth_of_exhalations)

    def _breaths_in(self, evidence: Evidence) -> np.ndarray:
        """All of the waveform, as the paper has it. `fused` only says when to believe it."""
        return evidence.wave

    def _may_breathe(self, evidence: Evidence) -> bool:
        """The method may have lost the breathing, so `fused` must be sure that there is none."""
        probabilities = evidence.probabilities
        return not probabilities.is_still if probabilities else evidence.quality > 0

    def _reported_rate(
        self, counted: Rate | None, evidence: Evidence, breaths: list[Peak]
    ) -> Rate | None:
        bpm = rate_by_rule(self._rule, filled(evidence.wave), evidence.sample_rate_hz, breaths)
        return self._corroboration.rate(evidence.stamp, bpm, counted)
