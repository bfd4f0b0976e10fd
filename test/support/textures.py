"""Random textures that stand in for a scene."""

import cv2
import numpy as np


def texture(seed, blur_px=3):
    """Returns 180 x 320 float32 with a mean of about 128 and a standard deviation of 30."""
    noise = np.random.default_rng(seed).standard_normal((180, 320), dtype="f4")
    blurred = cv2.GaussianBlur(noise, (0, 0), blur_px)
    return 128 + 30 * blurred / blurred.std()
