from unittest.mock import Mock

import numpy as np
import pytest

from respiration_ros.core.config.settings import Settings
from respiration_ros.nodes.messages.image_output import serialized_image
from respiration_ros.nodes.subscribers.depth_input import DepthInput


@pytest.mark.parametrize(
    ("stamp", "shape", "dtype", "problem"),
    [
        (10.5, (6, 8), np.uint16, ""),
        (10.7, (6, 8), np.uint16, "has the images' stamps"),
        (10.0, (6, 8), np.uint8, "must be 16UC1"),
        (10.0, (8, 8), np.uint16, "other proportions"),
    ],
)
def test_only_aligned_depth_of_about_the_same_time_is_used(stamp, shape, dtype, problem):
    node = Mock(settings=Settings(depth_topic="depth"), resolve_topic_name=str)
    depth_input = DepthInput(node, Mock())
    serialized = serialized_image(np.full(shape, 200, dtype), stamp, "camera")
    depth_input._on_message(serialized, "sensor_msgs/msg/Image", 0)
    depth = depth_input.at(10.0, (120, 160))
    if problem:
        assert depth is None and problem in depth_input.problem
    else:
        assert (depth.shape, depth_input.problem) == (shape, "")
