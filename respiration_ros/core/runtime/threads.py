"""Keeps the numerical libraries to one thread."""

from threadpoolctl import threadpool_limits


def use_one_thread(*, opencv: bool = True) -> None:
    """Limits BLAS and OpenMP, and OpenCV unless `opencv` is false, to one thread.

    Our arrays are small, so thread pools would spend more CPU waiting than they save.
    """
    if opencv:
        import cv2

        cv2.setNumThreads(1)
    threadpool_limits(1)
