"""Lucas and Kanade's least-squares shift, for many cells at once.

Cells are the last axis of every array here: NumPy is slow over short inner axes.
"""

from dataclasses import dataclass

import cv2
import numpy as np

DAMPING = 0.03  # of the gradient energy; keeps a straight edge from inventing motion along itself
# A three-point slope reads fine texture a tenth too flat. A shift would then count for more as a
# fraction than as a whole pixel, and under shake that error adds up to more than a breath.
_SLOPE = np.array([[1, -8, 0, 8, -1]], np.float32) / 12
_SLOPE_DOWN = _SLOPE.T.copy()
_FIRST, _SECOND = np.triu_indices(3)
_ONES = np.ones(4096, np.float32)  # a product with these sums faster than `sum` does


@dataclass(frozen=True, eq=False)
class ShiftFit:
    shift: np.ndarray  # 2 x cells, in pixels
    structure: np.ndarray  # 3 x cells: xx, xy and yy of the structure tensor
    energy: np.ndarray  # its trace
    residual: np.ndarray  # the sum of squares that is left
    change: np.ndarray  # the sum of squares before the fit


def fit_shifts(before: np.ndarray, after: np.ndarray, cell: tuple[int, int]) -> ShiftFit:
    """With a free gain in each cell, so that light and gain changes are not motion.

    `cell` is a cell's width and height, which divide those of the pictures. Cells go row by row.
    """
    planes = np.empty((4, *after.shape), np.float32)
    mean = cv2.addWeighted(before, 0.5, after, 0.5, 0, dst=planes[0])
    cv2.subtract(before, after, dst=planes[1])
    cv2.filter2D(mean, -1, _SLOPE, dst=planes[2])
    cv2.filter2D(mean, -1, _SLOPE_DOWN, dst=planes[3])
    sums = _cell_products(planes, *cell)
    # Eliminates the gain from the normal equations, by the Schur complement.
    with_gain = sums[1:4] / np.sqrt(sums[0] + 1e-12)
    normal = sums[4:] - with_gain.take(_FIRST, 0) * with_gain.take(_SECOND, 0)
    rhs, structure = normal[1:3], normal[3:]
    energy = structure[0] + structure[2]
    shift = damped_solve(structure, energy, rhs)
    explained = shift * (rhs + DAMPING * energy * shift)
    residual = np.maximum(normal[0] - explained[0] - explained[1], 0)
    return ShiftFit(shift, structure, energy, residual, sums[4])


def damped_solve(structure: np.ndarray, energy: np.ndarray, rhs: np.ndarray) -> np.ndarray:
    """By Cramer's rule. `rhs` is 2 x cells, or columns x 2 x cells."""
    swapped, xy = structure[::-2] + (DAMPING * energy + 1e-9), structure[1]
    determinant = swapped[0] * swapped[1] - xy * xy
    return np.asarray((swapped * rhs - xy * rhs[..., ::-1, :]) / determinant)


def as_matrices(structure: np.ndarray) -> np.ndarray:
    """2 x 2 x cells, of 3 x cells."""
    return structure.take([[0, 1], [1, 2]], 0)


def _cell_products(planes: np.ndarray, width: int, height: int) -> np.ndarray:
    """10 x cells: the upper triangle of each cell's Gram matrix of the four planes, row by row."""
    products, at = np.empty((10, *planes.shape[1:]), np.float32), 0
    for first in range(4):
        np.multiply(planes[first:], planes[first], out=products[at : (at := at + 4 - first)])
    strips = _ONES[:height] @ products.reshape(-1, height, planes.shape[2])
    return np.asarray((strips.reshape(-1, width) @ _ONES[:width]).reshape(10, -1), float)
