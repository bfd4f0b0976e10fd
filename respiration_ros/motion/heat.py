"""Local changes of temperature, as breath makes at the nostrils or on a mask."""

import cv2
import numpy as np

from respiration_ros.motion.cells import CellGrid, CellMotion, moved
from respiration_ros.motion.robust_fit import (
    LinearModel,
    cauchy_weights,
    robust_fit,
)
from respiration_ros.motion.traces import HEAD_SIDE, HEAT_SIDE

SPLIT = HEAT_SIDE // HEAD_SIDE  # heat cells are this much finer than motion cells, each way
_SIZE = (HEAT_SIDE, HEAT_SIDE)
# The rim shows the background, which does not move with the face.
_INNER = np.pad(np.ones(np.subtract(_SIZE, 2)), 1, constant_values=0.02).ravel()


def heat_change(cells: CellGrid, step: CellMotion) -> tuple[np.ndarray, np.ndarray]:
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
    model, observed = LinearModel(means[:4].T[:, None]), change[None]
    parameters, _ = robust_fit(model, observed, _INNER, _without_warm_spots)
    local = model.residual(observed, parameters)[0]
    broad = cv2.medianBlur(local.reshape(_SIZE).astype(np.float32), 5).ravel()
    return local - broad, slope / cells.scale


def _without_warm_spots(squared_residual: np.ndarray) -> np.ndarray:
    """The cells that a breath warms are outliers, and must not pull the fit toward them."""
    mean_residual = float(np.sqrt(squared_residual).mean())
    return np.asarray(_INNER * cauchy_weights(squared_residual, 2 * mean_residual))
