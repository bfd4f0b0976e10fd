"""Measures the local changes of temperature that breath makes at the nostrils or on a mask."""

import cv2
import numpy as np

from respiration_ros.motion.cells import CellGrid, CellMotion, shift_patch
from respiration_ros.motion.robust_fit import LinearModel, cauchy_weights, robust_fit
from respiration_ros.motion.traces import HEAD_SIDE, HEAT_SIDE

HEAT_SUBDIVISION = HEAT_SIDE // HEAD_SIDE  # heat cells per motion cell, each way
_HEAT_GRID = (HEAT_SIDE, HEAT_SIDE)
# The rim shows the background, which does not move with the face.
_PRIOR_WEIGHT = np.pad(np.ones(np.subtract(_HEAT_GRID, 2)), 1, constant_values=0.02).ravel()


def heat_increments(cells: CellGrid, motion: CellMotion) -> tuple[np.ndarray, np.ndarray]:
    """Returns each heat cell's increment, and the size of its gradient per image pixel.

    Both are in shares of the patch's contrast. The increments are without whatever is explained by
    the patch's motion, the camera's gain and offset, or a broad warming.
    """
    before = shift_patch(motion.before, motion.offset)
    # The planes are the intensity, its gradient in x and y, its change, and the gradient's size.
    planes = np.empty((5, *before.shape), np.float32)
    middle = cv2.addWeighted(
        before, 0.5, motion.after, 0.5, -float(motion.after[0, 0]), dst=planes[0]
    )
    across = cv2.Sobel(middle, -1, 1, 0, planes[1], ksize=1, scale=0.5)
    down = cv2.Sobel(middle, -1, 0, 1, planes[2], ksize=1, scale=0.5)
    cv2.subtract(motion.after, before, planes[3])
    # cv2.magnitude rounds differently from run to run, by where its buffers lie.
    np.hypot(across, down, out=planes[4])
    stacked = planes.reshape(-1, before.shape[1])
    means = cv2.resize(stacked, (HEAT_SIDE, 5 * HEAT_SIDE), interpolation=cv2.INTER_AREA)
    means = means.reshape(5, -1).astype(float)
    lowest, highest, _, _ = cv2.minMaxLoc(means[0])
    means[0] -= (lowest + highest) / 2
    means /= highest - lowest + 1e-6
    change, slope = means[3].copy(), means[4]
    # The change is regressed on the intensity (gain), the gradient (motion) and 1 (offset).
    means[3] = 1
    model, observed = LinearModel(means[:4].T[:, None]), change[None]
    parameters, _ = robust_fit(model, observed, _PRIOR_WEIGHT, _outlier_weights)
    local = model.residual(observed, parameters)[0]
    broad = cv2.medianBlur(local.reshape(_HEAT_GRID).astype(np.float32), 5).ravel()
    return local - broad, slope / cells.scale


def _outlier_weights(squared_residual: np.ndarray) -> np.ndarray:
    """Returns weights that keep the cells which a breath warms from pulling the fit."""
    mean_residual = float(np.sqrt(squared_residual).mean())
    return np.asarray(_PRIOR_WEIGHT * cauchy_weights(squared_residual, 2 * mean_residual))
