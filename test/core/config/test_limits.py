import pytest

from respiration_ros.core.config.limits import MAX_FRAME_SIDE, check_frame_size
from respiration_ros.core.errors import RespirationError


@pytest.mark.parametrize("size", [(0, 1), (1, 0), (MAX_FRAME_SIDE + 1, 1), (1, MAX_FRAME_SIDE + 1)])
def test_only_an_empty_or_oversized_frame_is_refused(size):
    check_frame_size(1, MAX_FRAME_SIDE)
    check_frame_size(MAX_FRAME_SIDE, 1)
    with pytest.raises(RespirationError, match="each side must be"):
        check_frame_size(*size)
