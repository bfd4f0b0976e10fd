"""Keeps OpenCV's own messages off the terminal."""

import cv2


def silence_opencv() -> None:
    """We report bad input ourselves. Newer releases have the switch in `utils.logging`."""
    getattr(cv2.utils, "logging", cv2).setLogLevel(0)
