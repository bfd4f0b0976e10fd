"""The time in a ROS message, from rclpy or from a bag, in seconds."""

from typing import Any


def stamp_of(message: Any) -> float:
    """Returns the stamp in a message's header, or its `timestamp` if it has no header."""
    return seconds(message.header.stamp if hasattr(message, "header") else message.timestamp)


def seconds(time: Any) -> float:
    """Converts a builtin_interfaces/Time to seconds."""
    return float(time.sec + time.nanosec / 1e9)
