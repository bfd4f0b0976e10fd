"""Lucas and Kanade's least-squares shift, for many cells at once.

Cells are the last axis of every array here: NumPy is slow over short inner axes.
"""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

DAMPING = 0.03  # of the gradient energy; keeps a straight edge from inventing motion along itself
# A three-point slope reads fine texture a tenth too flat. A shift would then count for more as a
# fraction than as a whole pixel, and under shake that error adds up to more than a breath.
_SLOPE = np.array([[1, -8, 0, 8, -1]], np.float32) / 12


@dataclass(frozen=True, eq=False)
class ShiftFit:
    shift: np.ndarray  # 2 x cells, in pixels
    structure: np.ndarray  # 2 x 2 x cells: the structure tensor
    energy: np.ndarray  # its trace
    residual: np.ndarray  # the sum of squares that is left
    change: np.ndarray  # the sum of squares before the fit


def fit_shifts(
    before: np.ndarray, after: np.ndarray, by_cell: Callable[[np.ndarray], np.ndarray]
) -> ShiftFit:
    """With a free gain in each cell, so that light and gain changes are not motion.

    `by_cell` turns planes x height x width into cells x planes x pixels.
    """
    planes = np.empty((4, *after.shape), np.float32)
    mean = cv2.addWeighted(before, 0.5, after, 0.5, 0, dst=planes[3])
    cv2.filter2D(mean, -1, _SLOPE, dst=planes[0])
    cv2.filter2D(mean, -1, _SLOPE.T, dst=planes[1])
    cv2.subtract(before, after, dst=planes[2])
    cells = by_cell(planes)
    sums = (cells @ cells.transpose(0, 2, 1)).transpose(1, 2, 0).astype(float, order="C")
    # Eliminates the gain from the normal equations, by the Schur complement.
    with_gain = sums[3, :3]
    normal = sums[:3, :3] - with_gain[:, None] * (with_gain / (sums[3, 3] + 1e-12))
    structure, rhs = normal[:2, :2], normal[2, :2]
    energy = structure[0, 0] + structure[1, 1]
    shift = damped_solve(structure, energy, rhs)
    explained = shift * (rhs + _damping(energy) * shift)
    residual = np.maximum(normal[2, 2] - explained[0] - explained[1], 0)
    return ShiftFit(shift, structure, energy, residual, sums[2, 2])


def damped_solve(structure: np.ndarray, energy: np.ndarray, rhs: np.ndarray) -> np.ndarray:
    """By Cramer's rule. `rhs` is 2 x cells, or 2 x columns x cells."""
    damping = _damping(energy)
    xx, yy, xy = structure[0, 0] + damping, structure[1, 1] + damping, structure[0, 1]
    x, y = rhs[0], rhs[1]
    return np.asarray(np.array([yy * x - xy * y, xx * y - xy * x]) / (xx * yy - xy * xy))


def _damping(energy: np.ndarray) -> np.ndarray:
    return DAMPING * energy + 1e-9
