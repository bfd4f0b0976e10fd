from importlib.util import find_spec

import pytest

from respiration_ros.nodes.base.checks import check_topics, check_weights
from respiration_ros.pipeline import RespirationError, Settings


@pytest.mark.skipif(bool(find_spec("vision_msgs")), reason="vision_msgs is installed")
def test_only_detections_topic_needs_vision_msgs():
    check_topics(Settings(depth_topic="/depth"))
    with pytest.raises(RespirationError, match="needs the package vision_msgs"):
        check_topics(Settings(detections_topic="/people"))


def test_a_topic_name_must_be_one_that_ros_allows():
    check_topics(Settings(depth_topic="/camera/depth_1"))
    with pytest.raises(RespirationError, match="depth_topic is 'a b', which ROS does not allow"):
        check_topics(Settings(depth_topic="a b"))


def test_weights_must_exist_even_for_a_method_that_uses_none(tmp_path):
    settings = Settings(method="bpf", weights=str(tmp_path / "a.onnx"))
    with pytest.raises(RespirationError, match="do not exist"):
        check_weights(settings)
    (tmp_path / "a.onnx").touch()
    check_weights(settings)
