from dataclasses import replace

import numpy as np
import pytest
from support.traces import TIME, inference_on, traces

from respiration_ros.core.records.tracks import BreathingLevel
from respiration_ros.waveform.breathing_level import breathing_level


@pytest.mark.parametrize(
    ("visible_samples", "level"),
    [
        (0, BreathingLevel.STILL),
        (44, BreathingLevel.LIKELY),
        (45, BreathingLevel.BREATHING),
        (85, BreathingLevel.BREATHING),
        (130, BreathingLevel.SUSTAINED),
    ],
)
def test_the_level_rises_with_the_time_for_which_breathing_is_visible(visible_samples, level):
    visible = 1.0 * (np.arange(320)[::-1] < visible_samples)
    assert breathing_level(inference_on(traces(), visible, 1 - visible)) is level


def test_obscured_breathing_is_unclear():
    assert breathing_level(inference_on(traces(), visible=0.0)) is BreathingLevel.UNCLEAR


@pytest.mark.parametrize(
    ("troughs", "level"), [(2, BreathingLevel.BREATHING), (3, BreathingLevel.SUSTAINED)]
)
def test_sustained_breathing_takes_three_breaths(troughs, level):
    wave = 1 + np.cos(2 * np.pi * troughs * TIME / 32)
    assert breathing_level(replace(inference_on(traces()), wave=wave)) is level
