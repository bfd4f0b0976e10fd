import os
from unittest.mock import Mock

import pytest
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CompressedImage, Image
from support.clips import CHEST, clip
from support.graph import STAGES, image_message

from respiration_ros.nodes.subscribers.image_subscription import ImageSubscription

RELIABLE, BEST_EFFORT = ReliabilityPolicy.RELIABLE, ReliabilityPolicy.BEST_EFFORT


@pytest.mark.skipif(os.environ.get("ROS_DISTRO") == "humble", reason="Humble numbers no messages")
def test_frames_that_dds_discards_are_counted(graph):
    graph.start(*STAGES, roi=CHEST)
    camera = graph.camera()

    def count(key):
        return int(graph.status("signal_extractor").get(key, 0))

    def play_until(condition, frames):
        for start in range(0, len(frames), 5):
            graph.play(camera, frames[start : start + 5], speed=1)
            if condition():
                return
        pytest.fail(str(graph.status("signal_extractor")))

    # A gap shows only between two frames that did arrive.
    play_until(lambda: count("received") > 5, clip()[:60])
    assert count("lost") == 0
    burst = [
        image_message(clip()[60].image, 1006 + number / 1000, "camera") for number in range(1000)
    ]
    for message in burst:
        camera.publish(message)
    play_until(lambda: count("lost") > 0, clip()[70:])
    assert not {"running", "no input"} >= graph.messages_of("signal_extractor")


def subscription_for(*publishers, deliver=None):
    """Each publisher is a message class and a reliability. Returns the mock node as well."""
    node = Mock()
    node.get_publishers_info_by_topic.return_value = [
        Mock(
            topic_type=f"sensor_msgs/msg/{message_type.__name__}",
            qos_profile=QoSProfile(depth=1, reliability=reliability),
        )
        for message_type, reliability in publishers
    ]
    images = ImageSubscription(node, "image_raw", deliver, "sensor_msgs/msg/Image")
    images.match_publishers()
    return node, images


@pytest.mark.parametrize(
    ("publishers", "expected"),
    [
        ([], (Image, RELIABLE)),
        ([(CompressedImage, RELIABLE)], (CompressedImage, RELIABLE)),
        ([(CompressedImage, RELIABLE), (Image, RELIABLE)], (Image, RELIABLE)),
        ([(Image, RELIABLE), (Image, BEST_EFFORT)], (Image, BEST_EFFORT)),
    ],
)
def test_the_subscription_fits_the_publishers(publishers, expected):
    node, _ = subscription_for(*publishers)
    message_type, _, _, qos = node.create_subscription.call_args.args
    assert (message_type, qos.reliability) == expected


@pytest.mark.parametrize(("publishers", "lost"), [(1, [0, 0, 2]), (2, [0, 0, 0])])
def test_gaps_in_the_numbers_are_losses_only_with_one_publisher(publishers, lost):
    _, images = subscription_for(*[(Image, RELIABLE)] * publishers, deliver=(deliver := Mock()))
    for number in (5, 6, 9):
        images._on_numbered_message(b"image", {"publication_sequence_number": number})
    assert [call.args[2] for call in deliver.call_args_list] == lost
