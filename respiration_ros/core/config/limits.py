"""The limits on the size of the input. Anything larger is refused before any work is done."""

from respiration_ros.core.errors import RespirationError

MAX_FRAME_SIDE = 8192
MAX_SUBJECTS = 16
MAX_ZONES = 32


def check_frame_size(width: int, height: int) -> None:
    """Raises RespirationError if an image of this size, in pixels, is empty or too large."""
    if not (0 < width <= MAX_FRAME_SIDE and 0 < height <= MAX_FRAME_SIDE):
        raise RespirationError(
            f"The image is {width}x{height}; each side must be 1 to {MAX_FRAME_SIDE} pixels. "
            "Change the camera's resolution or rescale the recording."
        )
