import numpy as np
import pytest
from support.graph import image_message

from respiration_ros.imaging.profiles import CameraProfile
from respiration_ros.sources.encodings import decode_message


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "float32"])
def test_our_own_images_decode_to_themselves(dtype):
    image = np.arange(35, dtype=dtype).reshape(5, 7)
    assert (decode_message(image_message(image, 1.5, ""), CameraProfile()) == image).all()
