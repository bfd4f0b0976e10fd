"""Fits one shift, turn and zoom (a similarity) to the motion of many cells."""

import cv2
import numpy as np

_BEST_ERROR_PX = 0.15  # no cell counts as better than this, or a few sharp edges outvote the rest
_RIDGE = 1e-3  # of the total weight; holds at zero what the cells cannot show
_RIM_WEIGHT = 0.1
_IDENTITY = np.eye(4)


def similarity_basis(offsets: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Cells x 2 x 4: what each cell reads for a unit shift in x, in y, a turn and a zoom.

    `offsets` (cells x 2) are from the origin, in units of the radius at which a unit turn or zoom
    moves a point by one pixel.
    """
    basis = np.zeros((len(offsets), 2, 4), np.float32)
    basis[:, 0, 0] = basis[:, 1, 1] = 1
    basis[:, 0, 2], basis[:, 1, 2] = -offsets[:, 1], offsets[:, 0]
    basis[:, :, 3] = offsets
    return np.asarray(response @ basis, np.float32)


def weight_of(error: np.ndarray) -> np.ndarray:
    """0 to 1: the inverse variance of a cell's shift, from its fit error."""
    return np.asarray(_BEST_ERROR_PX**2 / (_BEST_ERROR_PX**2 + error * error))


def rim_weights(side: int) -> np.ndarray:
    """For a square grid on a body, whose outer cells also see the background."""
    return np.pad(np.ones((side - 2,) * 2, np.float32), 1, constant_values=_RIM_WEIGHT).ravel()


def least_squares(basis: np.ndarray, shift: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Steps x 4, from `shift` (steps x cells x 2) and `weight` (steps x cells)."""
    normal = weight @ (basis.transpose(0, 2, 1) @ basis).reshape(-1, 16)
    normal[:, ::5] += _RIDGE * weight.sum(axis=1, keepdims=True) + 1e-9
    rhs = (weight.repeat(2, axis=1) * shift.reshape(len(weight), -1)) @ basis.reshape(-1, 4)
    return np.linalg.solve(normal.reshape(-1, 4, 4), rhs[..., None])[..., 0]


def fit_similarity(basis: np.ndarray, shift: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Of one step: least squares, reweighted once against outliers with Cauchy weights."""
    rows, flat = basis.reshape(-1, 4).astype(float), shift.ravel()
    squared_residual = np.square(flat - rows @ _solved(rows, flat, weight))
    squared_residual = squared_residual[::2] + squared_residual[1::2]
    typical = weight @ np.sqrt(squared_residual) / (weight.sum() + 1e-9)
    return _solved(rows, flat, weight / (1 + squared_residual / (typical**2 + 1e-12)))


def _solved(rows: np.ndarray, values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """As least_squares, for one step. It runs for every sample, and NumPy's solver is slow."""
    weighted = rows.T * weight.repeat(2)
    normal = weighted @ rows + (_RIDGE * weight.sum() + 1e-9) * _IDENTITY
    return cv2.solve(normal, weighted @ values)[1][:, 0]


def soft_cutoff(values: np.ndarray, half_at: float) -> np.ndarray:
    """1 / (1 + (values / half_at) ** 4)."""
    squared = np.square(values / np.float32(half_at))
    return np.asarray(1 / (1 + squared * squared))
