"""Classifies an inference as one of the levels of breathing that the tracker acts on."""

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.core.records.tracks import SUSTAINED_S, BreathingLevel
from respiration_ros.waveform.inference import Inference

SUSTAINED_SAMPLES = round(SUSTAINED_S * SAMPLE_RATE_HZ)
_MIN_LIKELY_QUALITY = 0.5
# BREATHING takes this belief at the newest sample, and at this many of the window's samples.
_MIN_BREATHING_BELIEF = 0.85
_MIN_BREATHING_SAMPLES = 45
# SUSTAINED takes this mean belief over SUSTAINED_SAMPLES, and this many breaths in the window.
_MIN_SUSTAINED_BELIEF = 0.9
_MIN_SUSTAINED_BREATHS = 3


def breathing_level(inference: Inference) -> BreathingLevel:
    """Returns the highest level that the inference supports."""
    probabilities = inference.probabilities
    belief = probabilities.belief
    if probabilities.quality < _MIN_LIKELY_QUALITY:
        return BreathingLevel.STILL if probabilities.is_still else BreathingLevel.UNCLEAR
    if (
        len(belief) >= SUSTAINED_SAMPLES
        and belief[-SUSTAINED_SAMPLES:].mean() >= _MIN_SUSTAINED_BELIEF
        and _count_breaths(inference) >= _MIN_SUSTAINED_BREATHS
    ):
        return BreathingLevel.SUSTAINED
    is_believed = belief > _MIN_BREATHING_BELIEF
    if is_believed[-1] and is_believed.sum() >= _MIN_BREATHING_SAMPLES:
        return BreathingLevel.BREATHING
    return BreathingLevel.LIKELY


def _count_breaths(inference: Inference) -> int:
    """Counts the troughs of the smoothed waveform, where breathing is visible."""
    is_rising = np.diff(np.convolve(inference.wave, np.hanning(7), "same")) > 0
    is_trough = is_rising[1:] & ~is_rising[:-1]
    return int(np.count_nonzero(is_trough & (inference.probabilities.visible[2:] > 0.5)))
