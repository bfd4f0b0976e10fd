"""Lucas and Kanade's least-squares shift, for many cells at once.

Cells are the last axis of every array here, because NumPy is slow over short inner axes.
"""

from dataclasses import dataclass

import cv2
import numpy as np

# This share of the gradient energy is added to the diagonal of the normal equations, so that a
# straight edge shows no motion along itself.
DAMPING = 0.03
# The derivative has five points, since three would underestimate fine texture's by a tenth. A shift
# would then count for more as a fraction of a pixel than as a whole one, and under shake that error
# adds up to more than a breath.
_DERIVATIVE_X = np.array([[1, -8, 0, 8, -1]], np.float32) / 12
_DERIVATIVE_Y = _DERIVATIVE_X.T.copy()
_UPPER_ROWS, _UPPER_COLUMNS = np.triu_indices(3)
_ONES = np.ones(4096, np.float32)  # a product with these sums faster than `sum` does


@dataclass(frozen=True, eq=False)
class ShiftFit:
    """The least-squares shift of each cell, and how well it fits."""

    shift: np.ndarray  # 2 x cells, in pixels
    structure: np.ndarray  # 3 x cells: xx, xy and yy of the structure tensor
    energy: np.ndarray  # for each cell, the gradient energy: the tensor's trace
    residual: np.ndarray  # for each cell, the sum of squares that is left after the fit
    squared_difference: np.ndarray  # for each cell, the sum of squares before the fit


def fit_shifts(before: np.ndarray, after: np.ndarray, cell: tuple[int, int]) -> ShiftFit:
    """Fits each cell's shift from the image `before` to the image `after`.

    Each cell also has a free gain, so that a change of light or exposure is not taken for motion.
    `cell` is a cell's width and height, which must divide those of the images. Cells go row by row.
    """
    planes = np.empty((4, *after.shape), np.float32)
    mean = cv2.addWeighted(before, 0.5, after, 0.5, 0, dst=planes[0])
    cv2.subtract(before, after, dst=planes[1])
    cv2.filter2D(mean, -1, _DERIVATIVE_X, dst=planes[2])
    cv2.filter2D(mean, -1, _DERIVATIVE_Y, dst=planes[3])
    sums = _cell_products(planes, *cell)
    # The Schur complement eliminates the gain from the normal equations.
    with_gain = sums[1:4] / np.sqrt(sums[0] + 1e-12)
    normal = sums[4:] - with_gain.take(_UPPER_ROWS, 0) * with_gain.take(_UPPER_COLUMNS, 0)
    rhs, structure = normal[1:3], normal[3:]
    energy = structure[0] + structure[2]
    shift = damped_solve(structure, energy, rhs)
    explained = shift * (rhs + DAMPING * energy * shift)
    residual = np.maximum(normal[0] - explained[0] - explained[1], 0)
    return ShiftFit(shift, structure, energy, residual, sums[4])


def damped_solve(structure: np.ndarray, energy: np.ndarray, rhs: np.ndarray) -> np.ndarray:
    """Solves each cell's damped 2 x 2 normal equations by Cramer's rule.

    `rhs` and the result are 2 x cells, or columns x 2 x cells.
    """
    swapped, xy = structure[::-2] + (DAMPING * energy + 1e-9), structure[1]
    determinant = swapped[0] * swapped[1] - xy * xy
    return np.asarray((swapped * rhs - xy * rhs[..., ::-1, :]) / determinant)


def as_matrices(structure: np.ndarray) -> np.ndarray:
    """Expands xx, xy and yy (3 x cells) to symmetric matrices (2 x 2 x cells)."""
    return structure.take([[0, 1], [1, 2]], 0)


def _cell_products(planes: np.ndarray, width: int, height: int) -> np.ndarray:
    """Returns the upper triangle of each cell's Gram matrix of the four planes (10 x cells)."""
    products, start = np.empty((10, *planes.shape[1:]), np.float32), 0
    for first in range(4):
        end = start + 4 - first
        np.multiply(planes[first:], planes[first], out=products[start:end])
        start = end
    strips = _ONES[:height] @ products.reshape(-1, height, planes.shape[2])
    return np.asarray((strips.reshape(-1, width) @ _ONES[:width]).reshape(10, -1), float)
