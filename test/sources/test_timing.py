"""Recordings whose stamps are wrong, and the times that are read from them."""

import numpy as np
import pytest
from support.bags import write_bag
from support.clips import clip, rate_of, the_clean_rate
from support.sources import EPOCH, TINY, TRUE, times_of

from respiration_ros.pipeline import Frame


def test_a_true_gap_stays_in_a_bag_that_was_recorded_at_twice_the_speed(tmp_path):
    true = np.r_[0:40, 80:100] / 10
    path = write_bag(tmp_path / "a", [Frame(t / 2, TINY) for t in true], stamp=lambda t: 2 * t)
    assert times_of(path) == pytest.approx(true, abs=1e-3)


STAMPS = {
    "microseconds as nanoseconds": (lambda t: EPOCH + t // 1 + t % 1 / 1000, "barely advance"),
    "a thousand times slow": (lambda t: t / 1000, "barely advance"),
    "a thousand times fast": (lambda t: t * 1000, "too far apart"),
    "whole seconds": (lambda t: EPOCH + t // 1, "bunches"),
    "a counter that wraps": (lambda t: (t + 10) % 14.25, "leaps"),
    "a clock that is set": (lambda t: EPOCH + t + (t > 4) * 3 * 86400, "leaps"),
    "a clock that is set back": (lambda t: EPOCH + t - (t > 4) * 3600, "leaps"),
    "bunches of five": (lambda t: t // 0.5 * 0.5 + t % 0.5 / 20, "bunches"),
}


@pytest.mark.parametrize("fault", STAMPS)
def test_a_bags_own_times_mend_wrong_stamps(tmp_path, caplog, fault):
    stamp, warning = STAMPS[fault]
    path = write_bag(tmp_path / "a", [Frame(time, TINY) for time in TRUE], stamp=stamp)
    assert times_of(path) == pytest.approx(TRUE, abs=1e-3)
    assert warning in caplog.text


def test_stamps_that_bunch_and_wrap_with_no_other_clock(tmp_path):
    stamps = (np.arange(220) // 5 / 2) % 15
    np.savez(tmp_path / "a.npz", frames=[frame.image for frame in clip()], stamps=stamps)
    assert rate_of(tmp_path / "a.npz") == the_clean_rate()
