"""Fits one shift, turn and zoom (a similarity) to the motion of many cells."""

import cv2
import numpy as np

_BEST_ERROR_PX = 0.15  # no cell counts as better than this, or a few sharp edges outvote the rest
_RIDGE = 1e-3  # of the total weight; holds at zero what the cells cannot show
_RIM_WEIGHT = 0.1
_IDENTITY = np.eye(4, dtype=np.float32)


def similarity_basis(offsets: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Cells x 2 x 4: what each cell reads for a unit shift in x, in y, a turn and a zoom.

    `offsets` (cells x 2) are from the origin, in units of the radius at which a unit turn or zoom
    moves a point by one pixel.
    """
    basis = np.zeros((len(offsets), 2, 4), np.float32)
    basis[:, 0, 0] = basis[:, 1, 1] = 1
    basis[:, 0, 2], basis[:, 1, 2] = -offsets[:, 1], offsets[:, 0]
    basis[:, :, 3] = offsets
    read = response[:, :, :1] * basis[:, :1] + response[:, :, 1:] * basis[:, 1:]
    return np.asarray(read, np.float32)


def weight_of(error: np.ndarray) -> np.ndarray:
    """0 to 1: the inverse variance of a cell's shift, from its fit error."""
    return np.asarray(_BEST_ERROR_PX**2 / (_BEST_ERROR_PX**2 + error * error))


def rim_weights(side: int) -> np.ndarray:
    """For a square grid on a body, whose outer cells also see the background."""
    return np.pad(np.ones((side - 2,) * 2, np.float32), 1, constant_values=_RIM_WEIGHT).ravel()


class SimilarityModel:
    """Weighted least squares for cells that read a similarity as `basis` (cells x 2 x 4) says."""

    def __init__(self, basis: np.ndarray) -> None:
        self.basis, self._terms = basis, basis.T.reshape(4, -1)  # every x, and then every y
        # What a cell of weight 1 adds to the normal equations.
        across, down = basis[:, 0], basis[:, 1]
        outer = across[:, :, None] * across[:, None] + down[:, :, None] * down[:, None]
        self._normal = (outer + _RIDGE * _IDENTITY).reshape(-1, 16)

    def fit(self, shift: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """Steps x 4, from `shift` (steps x 2 x cells) and `weight` (steps x cells)."""
        normal = (weight @ self._normal).reshape(-1, 4, 4) + 1e-9 * _IDENTITY
        rhs = (weight[:, None] * shift).reshape(len(shift), -1) @ self._terms.T
        return np.linalg.solve(normal, rhs[..., None])[..., 0]

    def squared_residual(self, shift: np.ndarray, fit: np.ndarray) -> np.ndarray:
        """For each cell, of one step's `shift` (2 x cells) or of many steps'."""
        squared = np.square(shift - (fit @ self._terms).reshape(shift.shape))
        return np.asarray(squared[..., 0, :] + squared[..., 1, :])

    def fit_robustly(self, shift: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """Of one step's `shift` (cells x 2), reweighted once with Cauchy weights."""
        shift, total = shift.T, weight.sum()
        if total < 1e-9:
            return np.zeros(4)
        squared = self.squared_residual(shift, self._solved(shift, weight))
        typical = float(weight @ np.sqrt(squared) / total)
        return self._solved(shift, weight / (1 + squared / (typical**2 + 1e-12)))

    def _solved(self, shift: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """It runs for every sample, and NumPy's solver is slow for a single system."""
        normal, rhs = weight @ self._normal, self._terms @ (weight * shift).ravel()
        return cv2.solve(normal.reshape(4, 4), rhs)[1][:, 0]


def soft_cutoff(values: np.ndarray, half_at: float) -> np.ndarray:
    """1 / (1 + (values / half_at) ** 4)."""
    squared = np.square(values / np.float32(half_at))
    return np.asarray(1 / (1 + squared * squared))
