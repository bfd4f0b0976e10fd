"""Keeps the numerical libraries to one thread."""

import cv2
from threadpoolctl import threadpool_limits


def use_one_thread() -> None:
    """Our arrays are small: thread pools would spend more CPU waiting than they save."""
    cv2.setNumThreads(1)
    threadpool_limits(1)
