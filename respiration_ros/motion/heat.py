"""Local changes of temperature, as breath makes at the nostrils or on a mask."""

import cv2
import numpy as np

from respiration_ros.motion.cells import CellGrid, CellStep, moved
from respiration_ros.motion.traces import HEAD_SIDE, HEAT_SIDE

SPLIT = HEAT_SIDE // HEAD_SIDE  # heat cells are this much finer than motion cells, each way
_SIZE = (HEAT_SIDE, HEAT_SIDE)
# The rim shows the background, which does not move with the face.
_INNER = np.pad(np.ones(np.subtract(_SIZE, 2)), 1, constant_values=0.02).ravel()
_RIDGE = 1e-9 * np.eye(4)


def heat_step(cells: CellGrid, step: CellStep) -> tuple[np.ndarray, np.ndarray]:
    """Each heat cell's change, and its gradient per image pixel, in shares of the patch's contrast.

    What the patch's motion, the camera's gain and offset or a broad warming explain is taken out.
    """
    before = moved(step.before, step.offset)
    planes = np.empty((5, *before.shape), np.float32)
    middle = cv2.addWeighted(before, 0.5, step.after, 0.5, -float(step.after[0, 0]), dst=planes[0])
    across = cv2.Sobel(middle, -1, 1, 0, planes[1], ksize=1, scale=0.5)
    down = cv2.Sobel(middle, -1, 0, 1, planes[2], ksize=1, scale=0.5)
    cv2.subtract(step.after, before, planes[3])
    cv2.magnitude(across, down, planes[4])
    stacked = planes.reshape(-1, before.shape[1])
    means = cv2.resize(stacked, (HEAT_SIDE, 5 * HEAT_SIDE), interpolation=cv2.INTER_AREA)
    means = means.reshape(5, -1).astype(float)
    lowest, highest, _, _ = cv2.minMaxLoc(means[0])
    means[0] -= (lowest + highest) / 2
    means /= highest - lowest + 1e-6
    change, slope = means[3].copy(), means[4]
    means[3] = 1
    causes, weight = means[:4], _INNER
    for _ in range(2):
        weighted = causes * weight
        local = (
            change - cv2.solve(weighted @ causes.T + _RIDGE, weighted @ change)[1][:, 0] @ causes
        )
        typical = cv2.norm(local, cv2.NORM_L1) / local.size
        weight = _INNER / (1 + np.square(local / (2 * typical + 1e-12)))
    broad = cv2.medianBlur(local.reshape(_SIZE).astype(np.float32), 5).ravel()
    return local - broad, slope / cells.scale
