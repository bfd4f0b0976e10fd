"""Keeps OpenCV's own messages off the terminal."""


def silence_opencv() -> None:
    """Turns OpenCV's log off, because we report bad input ourselves."""
    import cv2

    # Newer releases have the switch in `utils.logging`.
    getattr(cv2.utils, "logging", cv2).setLogLevel(0)
