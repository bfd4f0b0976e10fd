import numpy as np
from support.traces import BREATH, CHEST, OTHER, traces

from respiration_ros.motion.traces import WINDOW_SAMPLES
from respiration_ros.waveform.inputs import FITS, MOTION, VARIANTS, network_inputs


def channels_that_follow_the_breath(inputs, variant):
    return sum(
        np.corrcoef(channel, BREATH)[0, 1] > 0.95 for channel in inputs.channels[MOTION, variant]
    )


def test_the_breathing_cells_come_first_and_point_toward_the_head():
    channels = network_inputs(traces()).channels[:16, 0]
    assert min(np.corrcoef(channel, BREATH)[0, 1] for channel in channels) > 0.99


def test_the_first_variant_is_without_the_cameras_motion():
    assert channels_that_follow_the_breath(network_inputs(traces(0.3 * OTHER, 0.3 * OTHER)), 0) >= 8


def test_the_second_variant_is_without_the_trunks_bounce():
    inputs = network_inputs(traces(0.1 * OTHER, usable=CHEST | (np.arange(64) % 4 > 0)))
    assert channels_that_follow_the_breath(inputs, 0) == 0
    assert channels_that_follow_the_breath(inputs, 1) == 16
    lift = inputs.channels[FITS.start + 5, 0]
    assert np.corrcoef(lift, -OTHER)[0, 1] > 0.95


def test_samples_at_a_key_frame_have_no_weight():
    scene = np.tile([1.0, 0, 0], (WINDOW_SAMPLES, 1))
    scene[::20, 1] = 0.9
    weight = network_inputs(traces(scene=scene)).channels[MOTION, VARIANTS]
    assert weight[:, ::20].max() < 0.01 and weight[:, 10::20].min() > 0.9


def test_somebody_elses_cells_are_left_out():
    assert channels_that_follow_the_breath(network_inputs(traces()), 0) == 16
    assert channels_that_follow_the_breath(network_inputs(traces(usable=~CHEST)), 0) == 0


def test_a_short_window_lies_at_the_end():
    inputs = network_inputs(traces().part(slice(100)))
    assert not inputs.channels[..., :-100].any() and inputs.channels[..., -100].any()
    assert inputs.scene[0].tolist() == [0] * (WINDOW_SAMPLES - 100) + [1] * 100
