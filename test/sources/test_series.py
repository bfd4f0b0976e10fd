from pathlib import Path

import cv2
import numpy as np
import pytest
from support.clips import clip, frames_of
from support.sources import EPOCH, TINY

from respiration_ros.pipeline import RespirationError
from respiration_ros.sources.series import positions


def test_names_made_of_times_sort_as_numbers(tmp_path):
    for shade, name in enumerate(["9.75", "10.05", "10.125", "10.5"]):
        cv2.imwrite(str(tmp_path / f"{name}.png"), np.full((16, 16), shade, np.uint8))
    assert [frame.image[0, 0] for frame in frames_of(tmp_path, fps=9)] == [0, 1, 2, 3]


def test_two_series_in_one_folder_are_refused(tmp_path):
    for name in ("left1", "left2", "right1", "right2"):
        cv2.imwrite(str(tmp_path / f"{name}.png"), clip()[0].image)
    with pytest.raises(RespirationError, match="more than one series"):
        frames_of(tmp_path, fps=9)


def test_two_cameras_in_one_folder_are_not_joined(tmp_path):
    for number in range(10):
        cv2.imwrite(str(tmp_path / f"cam{number % 2}_{EPOCH + number / 10:.1f}.png"), TINY)
    with pytest.raises(RespirationError, match="more than one series"):
        frames_of(tmp_path)


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [([5, 6, 8], [0, 1, 3]), ([10, 20, 40], [0, 1, 2]), ([1, 2, 90], [0, 1, 2])],
)
def test_a_missing_number_keeps_its_place_only_where_files_count_by_one(numbers, expected):
    assert positions([Path(f"{number}.png") for number in numbers]) == expected
