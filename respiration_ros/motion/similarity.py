"""Fits one shift, turn and zoom (a similarity) to the motion of many cells."""

import numpy as np

from respiration_ros.motion.robust_fit import LinearModel, cauchy_weights, robust_fit

_BEST_ERROR_PX = 0.15  # no cell counts as better than this, or a few sharp edges outvote the rest
_RIDGE = 1e-3  # of the total weight; holds at zero what the cells cannot show
_RIM_WEIGHT = 0.1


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


def similarity_model(basis: np.ndarray) -> LinearModel:
    """Takes the result of `similarity_basis`."""
    return LinearModel(basis, _RIDGE)


def fit_similarity(model: LinearModel, shift: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The similarity that most cells share, from one sample's `shift` (cells x 2, in pixels)."""
    if (total := weight.sum()) < 1e-9:
        return np.zeros(4)

    def reweight(squared: np.ndarray) -> np.ndarray:
        mean_residual = float(weight @ np.sqrt(squared) / total)
        return np.asarray(weight * cauchy_weights(squared, np.hypot(mean_residual, 1e-6)))

    return robust_fit(model, shift.T, weight, reweight)[0]


def soft_cutoff(values: np.ndarray, half_at: float) -> np.ndarray:
    """1 / (1 + (values / half_at) ** 4)."""
    squared = np.square(values / np.float32(half_at))
    return np.asarray(1 / (1 + squared * squared))
