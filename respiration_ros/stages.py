"""Builds the stages that depend on the method. The papers' code is loaded only if it is used."""

from typing import TYPE_CHECKING

from respiration_ros.core.config.methods import DEFAULT_METHOD, traits_of
from respiration_ros.core.config.settings import Settings
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.estimation.stage import EstimationStage

if TYPE_CHECKING:
    from respiration_ros.waveform.stage import WaveformStage


def waveform_stage(settings: Settings) -> "WaveformStage":
    """Returns the stage that turns pictures and tracks into Evidence by `settings.method`."""
    # The imports are inside the function, so that the estimator's process does not load OpenCV.
    if settings.method == DEFAULT_METHOD:
        from respiration_ros.waveform.stage import WaveformStage

        return WaveformStage(settings.weights)
    from respiration_ros.papers.stage import PaperStage

    return PaperStage(settings, [settings.method])


def estimation_stage(settings: Settings) -> EstimationStage:
    """Returns the stage that turns Evidence into Vitals, by the rule of the evidence's method."""
    return EstimationStage(settings, _estimator_for)


def _estimator_for(method: str, apnea_s: float) -> Estimator:
    if (traits := traits_of(method)).rule is None:
        return Estimator(apnea_s)
    from respiration_ros.papers.estimator import PaperEstimator

    return PaperEstimator(apnea_s, traits.rule, depth_of_exhalations=traits.depth_of_exhalations)
