import numpy as np
import pytest

from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.sizing import at_one_size

FIRST = (24, 32)


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ([(96, 128)], [FIRST]),
        ([(120, 160)] * 3, [(120, 160)]),
        ([(32, 32)] * 3, [(32, 32)]),
        ([(32, 32), (32, 32), FIRST], [FIRST]),
    ],
    ids=["scaled", "far larger", "other proportions", "damaged frames"],
)
def test_another_size_is_scaled_believed_or_dropped(later, expected):
    frames = (Frame(0, np.zeros(shape, np.uint8)) for shape in [FIRST, *later])
    assert [frame.image.shape for frame in at_one_size(frames)] == [FIRST, *expected]
