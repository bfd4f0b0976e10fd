"""Photographs without people, as hard negatives for the detectors."""

from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from respiration_ros.core.errors import RespirationError

# These are the files in scikit-image's wheel that its documentation gives as CC0 or free of
# copyright.
_FILES = (
    "brick.png",
    "cell.png",
    "chelsea.png",
    "clock_motion.png",
    "coffee.png",
    "coins.png",
    "grass.png",
    "gravel.png",
    "horse.png",
    "hubble_deep_field.jpg",
    "ihc.png",
    "retina.jpg",
    "rocket.jpg",
    "text.png",
)
_SHORT_SIDE_PX = 220


def photographs() -> list[np.ndarray]:
    """Returns the photographs in 8-bit grey, at about twice the size of a detector's input."""
    package = find_spec("skimage")
    paths = (
        [Path(package.origin).parent / "data" / name for name in _FILES]
        if package and package.origin
        else []
    )
    if not paths or not all(path.is_file() for path in paths):
        raise RespirationError(
            "Training a detector needs the photographs in scikit-image 0.25 or 0.26. Install the "
            "extra: pip install '.[train]'."
        )
    return [_resized(np.asarray(Image.open(path).convert("L"))) for path in paths]


def _resized(image: np.ndarray) -> np.ndarray:
    scale = _SHORT_SIDE_PX / min(image.shape)
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
