"""Stabilises a clip of a face, as a crop that followed the face without jitter would."""

from contextlib import suppress

import cv2
import numpy as np

_ECC_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 6, 1e-5)
_ECC_BLUR_PX = 3


def aligned(clip: np.ndarray) -> np.ndarray:
    """Warps each frame of a clip onto the middle one with an affine transform.

    Takes frames x height x width, and returns that shape as float32, less the clip's mean. The fit
    maximises the enhanced correlation coefficient (ECC), which ignores gain and offset.
    """
    frames = clip.astype(np.float32)
    frames -= frames.mean()
    middle, (height, width) = len(frames) // 2, frames.shape[1:]
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    for indices in (range(middle - 1, -1, -1), range(middle + 1, len(frames))):
        warp = np.eye(2, 3, dtype=np.float32)
        for index in indices:
            with suppress(cv2.error):  # a frame that does not fit keeps its neighbour's warp
                _, warp = cv2.findTransformECC(
                    frames[middle],
                    frames[index],
                    warp.copy(),
                    cv2.MOTION_AFFINE,
                    _ECC_STOP,
                    None,
                    _ECC_BLUR_PX,
                )
            frames[index] = cv2.warpAffine(
                frames[index], warp, (width, height), flags=flags, borderMode=cv2.BORDER_REPLICATE
            )
    return frames
