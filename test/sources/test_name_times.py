import cv2
import numpy as np
import pytest
from support.clips import frames_of
from support.sources import EPOCH, TINY, TRUE, times_of

from respiration_ros.pipeline import RespirationError

NAMES = {
    "seconds": lambda t: f"{EPOCH + t:.3f}",
    "milliseconds": lambda t: f"cam0_{round((EPOCH + t) * 1e3)}",
    "nanoseconds": lambda t: f"Image{EPOCH * 10**9 + round(t * 1e9)}",
    "two fields": lambda t: f"{EPOCH + int(t)}_{round(t % 1 * 1e9):09}",
    "date": lambda t: f"2024-02-29_23-59-{int(t) + 10}.{round(t % 1 * 1e3):03}",
    "since the start": lambda t: f"frame_{round(t * 1e6) + 5000}",
}


@pytest.mark.parametrize("form", NAMES)
def test_times_in_names(tmp_path, form):
    for time in TRUE:
        cv2.imwrite(str(tmp_path / f"{NAMES[form](time)}.png"), TINY)
    assert times_of(tmp_path) == pytest.approx(TRUE, abs=1e-3)
    if form != "since the start":
        assert times_of(tmp_path, fps=10) == pytest.approx(TRUE, abs=1e-3)


def test_a_counter_before_the_time_keeps_the_order_when_the_clock_is_set_back(tmp_path):
    for number in range(40):
        time = EPOCH + number / 10 - 3600 * (number > 20)
        cv2.imwrite(str(tmp_path / f"{number:05}_{time:.3f}.png"), TINY + number)
    assert [frame.image[0, 0] for frame in frames_of(tmp_path)] == list(range(40))
    assert times_of(tmp_path) == pytest.approx(np.arange(40) / 10, abs=1e-3)


def test_every_tenth_frame_is_not_taken_for_milliseconds(tmp_path):
    for number in range(20):
        cv2.imwrite(str(tmp_path / f"20240101_120000_{10 * number}.png"), TINY)
    with pytest.raises(RespirationError, match="--fps"):
        frames_of(tmp_path)
