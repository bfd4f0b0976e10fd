"""Fits one shift, turn and zoom (a similarity) to the motion of many cells."""

import numpy as np

from respiration_ros.motion.robust_fit import LinearModel, cauchy_weights, robust_fit

# No cell counts as more exact than this, or a few sharp edges would outvote the rest.
_MIN_ERROR_PX = 0.15
_RIDGE = 1e-3  # a share of the total weight; see LinearModel
_RIM_WEIGHT = 0.1


def similarity_basis(offsets: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Returns the shift that each cell measures for a unit of each parameter (cells x 2 x 4).

    The parameters are the shift in x, the shift in y, the turn and the zoom. `offsets` (cells x 2)
    are the cells' positions, in units of the radius at which a unit turn or zoom moves a point by
    one pixel. `response` (cells x 2 x 2, or 1 x 2 x 2 for all) maps a true shift to a measured one.
    """
    basis = np.zeros((len(offsets), 2, 4), np.float32)
    basis[:, 0, 0] = basis[:, 1, 1] = 1
    basis[:, 0, 2], basis[:, 1, 2] = -offsets[:, 1], offsets[:, 0]
    basis[:, :, 3] = offsets
    measured = response[:, :, :1] * basis[:, :1] + response[:, :, 1:] * basis[:, 1:]
    return np.asarray(measured, np.float32)


def error_weight(error: np.ndarray) -> np.ndarray:
    """Returns a weight from 0 to 1 for each fit error: the inverse variance of the shift."""
    return np.asarray(_MIN_ERROR_PX**2 / (_MIN_ERROR_PX**2 + error * error))


def rim_weights(side: int) -> np.ndarray:
    """Returns weights for a square grid on a body, low for the rim, which shows background too."""
    return np.pad(np.ones((side - 2,) * 2, np.float32), 1, constant_values=_RIM_WEIGHT).ravel()


def similarity_model(basis: np.ndarray) -> LinearModel:
    """Returns the model to fit, given the result of `similarity_basis`."""
    return LinearModel(basis, _RIDGE)


def fit_similarity(model: LinearModel, shift: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Returns the similarity that most cells share in one sample's `shift` (cells x 2, pixels)."""
    if (total := weight.sum()) < 1e-9:
        return np.zeros(4)

    def reweight(squared: np.ndarray) -> np.ndarray:
        mean_residual = float(weight @ np.sqrt(squared) / total)
        return np.asarray(weight * cauchy_weights(squared, np.hypot(mean_residual, 1e-6)))

    return robust_fit(model, shift.T, weight, reweight)[0]
