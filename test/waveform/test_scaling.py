from dataclasses import replace

import pytest
from support.traces import inference_on, traces

from respiration_ros.waveform.scaling import Scaler

UPRIGHT = inference_on(traces())
PERIOD = 40  # in samples, so windows that end this far apart hold the same waveform


def test_a_window_is_scaled_to_match_the_one_before():
    scaler = Scaler()
    first, _ = scaler.scale(UPRIGHT, 320, 0)
    second, _ = scaler.scale(replace(UPRIGHT, wave=-4 * UPRIGHT.wave), 320 + PERIOD, 0)
    assert first > 0 and second == pytest.approx(-first / 4)


def test_after_a_long_gap_the_motion_in_pixels_gives_the_scale():
    scaler = Scaler()
    first, _ = scaler.scale(UPRIGHT, 320, 0)
    deeper = inference_on(traces(shift=2 * traces().shift))
    assert scaler.scale(deeper, 2000, 0)[0] == pytest.approx(2 * first, rel=0.01)


def test_the_waveform_is_turned_over_once_ten_windows_say_so():
    scaler, upside_down = Scaler(), replace(UPRIGHT, upright_log_odds=-2)
    scaler.scale(UPRIGHT, 320, 0)
    results = [scaler.scale(upside_down, 320 + PERIOD * count, 0) for count in range(1, 13)]
    assert [flipped for _, flipped in results] == [False] * 9 + [True] + [False] * 2
    assert [scale > 0 for scale, _ in results] == [True] * 9 + [False] * 3
