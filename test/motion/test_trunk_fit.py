from dataclasses import replace

import numpy as np
import pytest
from support.traces import OTHER, traces

from respiration_ros.motion.trunk_fit import fit_trunk


def with_an_arm():
    """Returns traces without an arm, and with one over five rows of the eight for 2 s.

    The arm fits only three times as badly as the shirt.
    """
    plain = traces(everywhere=0.3 * OTHER)
    shift, error = plain.shift.copy(), plain.error.copy()
    shift[100:120, 24:], error[100:120, 24:] = (2, -1), 0.3
    return plain, replace(plain, shift=shift, error=error)


def test_the_trunk_is_followed_behind_an_arm_that_covers_most_of_it():
    plain, covered = map(fit_trunk, with_an_arm())
    assert plain.increments[:, 1] == pytest.approx(0.3 * OTHER, abs=0.02)
    assert covered.increments == pytest.approx(plain.increments, abs=0.03)
    assert covered.unoccluded[100:120, 32:].max() < 0.1 < 0.9 < covered.unoccluded[:, :16].min()


def test_a_key_frame_occludes_no_cell():
    plain = traces()
    error = plain.error * np.where(np.arange(320) % 20, 1, 4)[:, None]
    assert fit_trunk(replace(plain, error=error)).unoccluded.min() == 1
