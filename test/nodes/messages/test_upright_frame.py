import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from respiration_ros.imaging.lens import Lens
from respiration_ros.nodes.messages.upright_frame import upright_rotation


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
def test_the_upright_frame_looks_ahead_with_the_pictures_top_up(rotate):
    shape, turn = (100, 100), upright_rotation(rotate)
    top = Lens.from_field_of_view(shape, 90).rays(np.array([[50.0, 0]]), shape, rotate)
    seen = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).inv().apply(top)
    assert seen[0] == pytest.approx([1, 0, 1])
