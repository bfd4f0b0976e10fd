import numpy as np
import pytest
from support.traces import BREATH, traces

from respiration_ros.waveform.channels import frame_weight, motion_channels, without_bursts


def test_a_fit_error_of_four_times_the_usual_halves_the_weight():
    error = np.full((320, 64), 0.1)
    error[100, 27] = 0.4
    # The fourth row's fourth cell has the channels 54 and 55, and the second carries the breath.
    weight = motion_channels(traces(error=error)).weight
    assert weight[55, 99:102] == pytest.approx([1, 0.5, 1], abs=0.02)


def test_a_burst_loses_weight_and_a_steady_breath_does_not():
    increments = np.array([BREATH, BREATH])
    increments[1, 100:110] = 20
    weight = without_bursts(increments, np.ones_like(increments), np.zeros(2))
    assert weight[0].min() == 1 and weight[1, :90].min() == 1
    assert weight[1, 103:107].max() < 0.1


def test_samples_without_frames_have_hardly_any_weight():
    weight = frame_weight(traces(has_frames=np.arange(320) > 0))
    assert weight[:2] == pytest.approx([0.02, 1])
