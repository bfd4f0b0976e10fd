"""The time in a ROS message, from rclpy or from a bag, in seconds."""

from typing import Any


def stamp_of(message: Any) -> float:
    return seconds(message.header.stamp if hasattr(message, "header") else message.timestamp)


def seconds(time: Any) -> float:
    return float(time.sec + time.nanosec / 1e9)
