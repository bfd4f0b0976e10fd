from dataclasses import replace

import numpy as np
import pytest
from support.traces import OTHER, traces

from respiration_ros.motion.similarity import fit_similarity, similarity_basis, similarity_model
from respiration_ros.motion.surroundings import SceneMotion
from respiration_ros.motion.traces import cell_offsets
from respiration_ros.motion.trunk_fit import fit_trunk
from respiration_ros.waveform.blur import blur_correlation
from respiration_ros.waveform.regression import broadband_vibration, regress_out

BASIS = similarity_basis(cell_offsets(np.ones(2)), np.eye(2)[None])
MOTION = np.array([0.5, -0.2, 0.1, 0.3])
TIME = np.arange(300) / 10
BREATH, SHAKE = (np.sin(2 * np.pi * hertz * TIME) for hertz in (0.3, 0.4))


def test_a_similarity_is_found_beside_a_hand():
    shift = BASIS @ MOTION
    shift[:4] += 2.0
    assert fit_similarity(similarity_model(BASIS), shift, np.ones(64)) == pytest.approx(
        MOTION, abs=0.04
    )


def test_edges_that_all_run_one_way_invent_no_motion_along_them():
    basis = similarity_basis(cell_offsets(np.ones(2)), np.diag([0.0, 1.0])[None])
    fit = fit_similarity(similarity_model(basis), basis @ MOTION, np.ones(64))
    assert fit == pytest.approx([0, *MOTION[1:]], abs=0.01)


def test_a_zoom_about_the_corner_is_a_shift_and_a_zoom_elsewhere():
    step = SceneMotion(np.array([0, 0, 0, 0.01]))
    assert step.camera_at(np.array([200, 100]), 50) == pytest.approx([2, 1, 0, 0.5])


def test_a_cause_is_taken_out_whatever_its_parallax():
    traces = np.array([BREATH + gain * SHAKE for gain in (5, 12)])
    left = regress_out(traces, 5 * SHAKE[None], np.ones_like(traces))
    assert np.abs(left - BREATH).max() < 0.1


def test_steps_without_trust_do_not_sway_the_regression():
    trace, weight = BREATH + 5 * SHAKE, (TIME >= 10) * 1.0
    left = regress_out((trace + 50 * SHAKE * (1 - weight))[None], 5 * SHAKE[None], weight[None])
    assert np.abs(left[0] - BREATH)[100:].max() < 0.1


def test_a_faint_copy_in_the_background_does_not_cancel_the_breath():
    left = regress_out(BREATH[None], 0.02 * BREATH[None], np.ones((1, 300)))
    assert left.std() > 0.95 * BREATH.std()


def test_bounce_is_told_from_a_fast_breath():
    random, time = np.random.default_rng(0), np.arange(320) / 10
    shaking = np.sin(2 * np.pi * np.outer(time, random.uniform(1, 4, 200)) + np.arange(200)).mean(1)
    breath = 0.1 * np.sin(2 * np.pi * 1.05 * time)
    left = shaking + breath - broadband_vibration((shaking + breath)[None])[0]
    assert left @ breath / (breath @ breath) > 0.8
    assert abs(left @ shaking) / (shaking @ shaking) < 0.2


def with_an_arm():
    """It covers five rows of the eight for 2 s, and fits only three times as badly as the shirt."""
    plain = traces(everywhere=0.3 * OTHER)
    shift, error = plain.shift.copy(), plain.error.copy()
    shift[100:120, 24:], error[100:120, 24:] = (2, -1), 0.3
    return plain, replace(plain, shift=shift, error=error)


def test_the_trunk_is_followed_behind_an_arm_that_covers_most_of_it():
    plain, covered = map(fit_trunk, with_an_arm())
    assert plain.steps[:, 1] == pytest.approx(0.3 * OTHER, abs=0.02)
    assert covered.steps == pytest.approx(plain.steps, abs=0.03)
    assert covered.in_view[100:120, 32:].max() < 0.1 < 0.9 < covered.in_view[:, :16].min()


def test_a_key_frame_hides_no_cell():
    plain = traces()
    error = plain.error * np.where(np.arange(320) % 20, 1, 4)[:, None]
    assert fit_trunk(replace(plain, error=error)).in_view.min() == 1


def test_blur_at_twice_the_cameras_swing_is_its_echo_and_a_breath_is_not():
    camera = np.outer(np.diff(np.sin(2 * np.pi * 0.2 * TIME), prepend=0), [0, 1, 0, 0])
    blur = np.abs(np.sin(2 * np.pi * 0.2 * TIME))
    assert blur_correlation(blur, camera) > 0.9
    assert blur_correlation(BREATH, camera) < 0.2
    # A swing smaller than the waveform may be a copy of it.
    assert blur_correlation(blur, camera, least_px=1.0) == 0
