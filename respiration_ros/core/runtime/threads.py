"""Keeps the numerical libraries to one thread."""

from threadpoolctl import threadpool_limits


def use_one_thread(*, opencv: bool = True) -> None:
    """Our arrays are small: thread pools would spend more CPU waiting than they save."""
    if opencv:
        import cv2

        cv2.setNumThreads(1)
    threadpool_limits(1)
