"""Sums a reading up in one word, for the tracker."""

import numpy as np

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.core.records.tracks import SUSTAINED_S, BreathingLevel
from respiration_ros.waveform.reading import Reading

_LIKELY_QUALITY = 0.5
_CLEAR_BELIEF, _CLEAR_STEPS = 0.85, 45
SUSTAINED_SAMPLES = round(SUSTAINED_S * SAMPLE_RATE_HZ)
_SUSTAINED_BELIEF, _FEWEST_BREATHS = 0.9, 3


def breathing_level(reading: Reading) -> BreathingLevel:
    probabilities = reading.probabilities
    belief = probabilities.belief
    if probabilities.quality < _LIKELY_QUALITY:
        return BreathingLevel.STILL if probabilities.is_still else BreathingLevel.UNCLEAR
    if len(belief) >= SUSTAINED_SAMPLES and belief[-SUSTAINED_SAMPLES:].mean() >= _SUSTAINED_BELIEF:
        rising = np.diff(np.convolve(reading.wave, np.hanning(7), "same")) > 0
        if (np.diff(rising.astype(int)) > 0) @ (probabilities.visible[2:] > 0.5).astype(
            int
        ) >= _FEWEST_BREATHS:
            return BreathingLevel.SUSTAINED
    is_clear = belief[-1] > _CLEAR_BELIEF and (belief > _CLEAR_BELIEF).sum() >= _CLEAR_STEPS
    return BreathingLevel.BREATHING if is_clear else BreathingLevel.LIKELY
