"""Robust linear regression by reweighted least squares, which every fit to cells uses."""

from collections.abc import Callable

import cv2
import numpy as np


class LinearModel:
    """A model in which each cell measures linear combinations of four parameters, one per axis.

    The methods take one sample, or a stack of them with time as the first axis.
    """

    def __init__(self, basis: np.ndarray, ridge: float = 0.0) -> None:
        """`basis` is cells x axes x 4: what each cell measures when one parameter is 1.

        `ridge` is a share of the total weight. It holds at zero any parameter that the cells
        cannot show.
        """
        self.basis, self._design = basis, basis.T.reshape(4, -1)
        self._identity = np.eye(4, dtype=np.float32)
        # This is what a cell of weight 1 adds to the normal equations.
        outer = (basis[..., None] * basis[..., None, :]).sum(axis=1)
        self._normal = (outer + ridge * self._identity).reshape(-1, 16)

    def fit(self, observed: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """Returns the 4 parameters that fit `observed` (axes x cells) with `weight` (cells)."""
        normal = (weight @ self._normal).reshape(-1, 4, 4) + 1e-9 * self._identity
        rhs = (weight[..., None, :] * observed).reshape(len(normal), -1) @ self._design.T
        if weight.ndim == 1:
            # This runs for every sample, and NumPy's solver is slow for a single system.
            return cv2.solve(normal[0], rhs[0])[1][:, 0]
        return np.linalg.solve(normal, rhs[..., None])[..., 0]

    def residual(self, observed: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """Returns what the parameters leave unexplained, in the shape of `observed`."""
        return np.asarray(observed - (parameters @ self._design).reshape(observed.shape))

    def squared_residual(self, observed: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """Returns each cell's squared residual, summed over its axes."""
        return np.asarray(np.square(self.residual(observed, parameters)).sum(axis=-2))


def robust_fit(
    model: LinearModel,
    observed: np.ndarray,
    weight: np.ndarray,
    reweight: Callable[[np.ndarray], np.ndarray],
) -> tuple[np.ndarray, np.ndarray]:
    """Fits with `weight`, and again with the weights that `reweight` gives the squared residuals.

    Returns the parameters and those second weights.
    """
    weight = reweight(model.squared_residual(observed, model.fit(observed, weight)))
    return model.fit(observed, weight), weight


def cauchy_weights(squared_residual: np.ndarray, scale: float) -> np.ndarray:
    """Returns weights from 0 to 1. A residual of the size `scale` gets a half."""
    return np.asarray(1 / (1 + squared_residual / (scale**2 + 1e-24)))


def geman_mcclure_weights(squared_residual: np.ndarray, scale: float) -> np.ndarray:
    """Returns weights from 0 to 1. A residual of the size `scale` gets a quarter."""
    return np.asarray(np.square(cauchy_weights(squared_residual, scale)))


def soft_cutoff(values: np.ndarray, half_at: float) -> np.ndarray:
    """Returns weights from 0 to 1, which fall with the fourth power and are a half at `half_at`."""
    squared = np.square(values / np.float32(half_at))
    return np.asarray(1 / (1 + squared * squared))
