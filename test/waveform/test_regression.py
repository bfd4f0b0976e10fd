import numpy as np

from respiration_ros.waveform.regression import broadband_vibration, regress_out

TIME = np.arange(300) / 10
BREATH, SHAKE = (np.sin(2 * np.pi * hertz * TIME) for hertz in (0.3, 0.4))


def test_a_cause_is_taken_out_whatever_its_parallax():
    channels = np.array([BREATH + gain * SHAKE for gain in (5, 12)])
    left = regress_out(channels, 5 * SHAKE[None], np.ones_like(channels))
    assert np.abs(left - BREATH).max() < 0.1


def test_samples_without_weight_do_not_sway_the_regression():
    trace, weight = BREATH + 5 * SHAKE, (TIME >= 10) * 1.0
    left = regress_out((trace + 50 * SHAKE * (1 - weight))[None], 5 * SHAKE[None], weight[None])
    assert np.abs(left[0] - BREATH)[100:].max() < 0.1


def test_a_faint_copy_in_the_background_does_not_cancel_the_breath():
    left = regress_out(BREATH[None], 0.02 * BREATH[None], np.ones((1, 300)))
    assert left.std() > 0.95 * BREATH.std()


def test_bounce_is_told_from_a_fast_breath():
    """The result varies with the random spectrum of the bounce, so twenty are averaged."""
    random, time = np.random.default_rng(0), np.arange(320) / 10
    breath = 0.1 * np.sin(2 * np.pi * 1.05 * time)
    breath_left, bounce_left = [], []
    for hertz in random.uniform(1, 4, (20, 200)):
        bounce = np.sin(2 * np.pi * np.outer(time, hertz) + np.arange(200)).mean(axis=1)
        left = bounce + breath - broadband_vibration((bounce + breath)[None])[0]
        breath_left.append(left @ breath / (breath @ breath))
        bounce_left.append(abs(left @ bounce) / (bounce @ bounce))
    assert np.mean(breath_left) > 0.85 and np.mean(bounce_left) < 0.15
