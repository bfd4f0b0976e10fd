"""A random texture that can be shifted by an exact fraction of a pixel."""

import cv2
import numpy as np
from scipy.ndimage import fourier_shift

from respiration_ros.core.records.frames import Modality
from respiration_ros.motion.sample import Sample

SHAPE = (120, 160)
TEXTURE = 100 * cv2.GaussianBlur(np.random.default_rng(0).normal(size=SHAPE), (0, 0), 1.0)


def sample(image, stamp=0.0, modality=Modality.GREY):
    return Sample(stamp, [image.astype(np.float32)], modality)


def shifted(down_px):
    return sample(np.fft.ifft2(fourier_shift(np.fft.fft2(TEXTURE), (down_px, 0))).real)
