import numpy as np
import pytest

from respiration_ros.motion.history import History


def history_of(stamps):
    """Returns a history whose increment at each stamp is 1."""
    history = History(1, 0.0)
    for stamp in stamps:
        history.add(stamp, np.ones(1))
    return history


def test_an_increment_is_shared_among_the_samples_of_its_interval():
    window = history_of([0.25, 0.3]).window(0.3)
    assert window.increments[:, 0] == pytest.approx([0.4, 0.4, 1.2])


@pytest.mark.parametrize(("interval_s", "without_frames"), [(0.6, 0), (0.7, 7)])
def test_a_long_interval_is_a_gap(interval_s, without_frames):
    window = history_of([interval_s]).window(interval_s)
    assert len(window.has_frames) == round(10 * interval_s)
    assert np.count_nonzero(~window.has_frames) == without_frames


@pytest.mark.parametrize(("stamp", "missing"), [(1.15, 0), (1.25, 7), (100, 450)])
def test_late_samples_are_missing_once_they_make_a_gap(stamp, missing):
    assert history_of([0.5]).window(stamp).missing == missing


def test_the_newest_window_is_kept_when_the_buffers_are_full():
    history = History(1, 0.0)
    for count in range(1, 1001):
        history.add(count / 10, np.array([count]))
    window = history.window(100)
    assert window.end == 1000 and window.increments[:, 0] == pytest.approx(np.arange(551, 1001))
