"""Tries what a node would refuse, before it is asked to. Also the executable `preflight`."""

import json
import sys
from importlib import import_module
from pathlib import Path

from rclpy.exceptions import InvalidTopicNameException
from rclpy.validate_topic_name import validate_topic_name

from respiration_ros.core.config_file import split_parameters
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.methods import traits_of
from respiration_ros.core.network import Network
from respiration_ros.core.opencv_log import silence_opencv
from respiration_ros.core.settings import Settings


def check_source(settings: Settings) -> None:
    """A camera may come later, so only a recording is read."""
    from respiration_ros.sources.opening import open_source  # only the driver needs FFmpeg

    if not (source := open_source(settings)).live:
        next(source.frames(), None)


def check_weights(settings: Settings) -> None:
    if settings.weights and traits_of(settings.method).has_weights:
        Network(settings.method, settings.weights)
    elif settings.weights and not Path(settings.weights).expanduser().is_file():
        raise RespirationError(f"The weights {settings.weights} do not exist. Check the path.")


def check_detector_weights(settings: Settings) -> None:
    if settings.detector_weights:
        Network("detr" if settings.detector == "detr" else "yolo", settings.detector_weights)


def check_topic_name(what: str, topic: str) -> None:
    try:
        validate_topic_name(topic)
    except InvalidTopicNameException:
        raise RespirationError(
            f"{what} is {topic!r}, which ROS does not allow. Use letters, digits, _ and /."
        ) from None


def check_topics(settings: Settings) -> None:
    for name in ("depth_topic", "detections_topic"):
        if topic := getattr(settings, name):
            check_topic_name(name, topic)
    if settings.detections_topic:
        from respiration_ros.nodes.detection_input import detections_type  # it loads OpenCV

        detections_type()


def main() -> int:
    """For the launch file, which would start a node that refuses its input again for ever."""
    request = json.load(sys.stdin)
    silence_opencv()
    import_module("respiration_ros.nodes.pipeline")  # a missing library shows here
    try:
        settings = Settings().updated(split_parameters(request["parameters"])[0])
        if request["with_driver"]:
            check_source(settings)
        check_weights(settings)
        check_detector_weights(settings)
        check_topics(settings)
    except RespirationError as error:
        print(error)
        return 2
    return 0
