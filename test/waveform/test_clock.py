import numpy as np
from support.traces import TIME, traces

from respiration_ros.waveform.clock import without_clock

TICKS = np.arange(len(TIME)) % 10 == 3


def noise(cells, level):
    return level * np.random.default_rng(1).standard_normal((len(TIME), cells))


def test_the_cells_of_a_clock_are_left_out_and_a_breath_of_60_a_minute_is_not():
    error, heat = 0.05 + noise(64, 0.005), noise(100, 0.01)
    error[TICKS, 59] = 0.4
    heat[TICKS, 7] = np.random.default_rng(2).normal(0, 1, TICKS.sum())
    heat[:, 8] += np.cos(2 * np.pi * TIME)
    kept = without_clock(traces(error=error, heat=heat))
    assert np.flatnonzero(~kept.usable).tolist() == [59]
    assert np.flatnonzero(~kept.heat.any(axis=0)).tolist() == [7]


def test_a_key_frame_every_second_is_no_clock():
    error = 0.05 + noise(64, 0.005) + 0.3 * TICKS[:, None]
    assert without_clock(traces(error=error)).usable.all()
