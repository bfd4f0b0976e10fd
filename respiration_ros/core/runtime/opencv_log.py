"""Keeps OpenCV's own messages off the terminal."""


def silence_opencv() -> None:
    """We report bad input ourselves. Newer releases have the switch in `utils.logging`."""
    import cv2

    getattr(cv2.utils, "logging", cv2).setLogLevel(0)
