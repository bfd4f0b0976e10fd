"""Validates a source, weights or a topic name before a node is given it.

Each function raises RespirationError with the cause and the cure.
"""

from pathlib import Path
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from respiration_ros.core.config.methods import traits_of
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.network import Network


def check_source(settings: Settings) -> None:
    """Opens the source. Only a recording is also read, because a camera may be connected later."""
    # This is imported late, because only the driver needs FFmpeg.
    from respiration_ros.sources.opening import open_source

    if not (source := open_source(settings)).live:
        next(source.frames(), None)


def check_weights(settings: Settings) -> None:
    """Loads the user's weights, or only checks that they exist if the method uses none."""
    if settings.weights and traits_of(settings.method).has_weights:
        Network(settings.method, settings.weights)
    elif settings.weights and not Path(settings.weights).expanduser().is_file():
        raise RespirationError(f"The weights {settings.weights} do not exist. Check the path.")


def check_detector_weights(settings: Settings) -> None:
    if settings.detector_weights:
        Network("detr" if settings.detector == "detr" else "yolo", settings.detector_weights)


def check_topic_name(label: str, topic: str) -> None:
    """Refuses a name that ROS does not allow. The error calls the topic `label`."""
    try:
        validate_topic_name(topic)
    except InvalidTopicNameException:
        raise RespirationError(
            f"{label} is {topic!r}, which ROS does not allow. Use letters, digits, _ and /."
        ) from None


def check_topics(settings: Settings) -> None:
    for name in ("depth_topic", "detections_topic"):
        if topic := getattr(settings, name):
            check_topic_name(name, topic)
    if settings.detections_topic:
        detections_type()


def detections_type() -> Any:
    """Imports Detection2DArray from the optional package vision_msgs."""
    try:
        from vision_msgs.msg import Detection2DArray
    except ImportError:
        raise RespirationError(
            "detections_topic needs the package vision_msgs. Install ros-$ROS_DISTRO-vision-msgs, "
            "or leave detections_topic out."
        ) from None
    return Detection2DArray
