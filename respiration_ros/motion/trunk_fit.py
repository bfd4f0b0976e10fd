"""Fits the trunk's own motion to the cells that nothing, such as an arm, passes in front of."""

from dataclasses import dataclass

import cv2
import numpy as np

from respiration_ros.motion.robust_fit import geman_mcclure_weights, robust_fit, soft_cutoff
from respiration_ros.motion.similarity import error_weight, similarity_basis, similarity_model
from respiration_ros.motion.traces import TRUNK_SIDE, Traces, cell_distances

_HALF_WEIGHT_ERROR = 1.7  # a fit error of this many times the cell's usual halves its weight
# A passing sleeve fits well in some samples, so each takes the lowest weight of this many.
_EROSION_SAMPLES = 5
_OUTLIER_RATIO = 3.0  # a residual of this many times the cell's usual quarters its weight
# A cell counts as occluded only below this weight. The fit can afford to drop cells on suspicion,
# but a cell's own channels cannot: behind a codec, the samples that fit worst carry the breath.
_OCCLUDED_WEIGHT = 0.015
_MIN_SUPPORT = 0.05  # with less than this share of the cells' usual weight, the fit loses weight
_IS_NEAR = cell_distances((TRUNK_SIDE,) * 2) <= 1
_NEIGHBOURHOOD_MEAN = (_IS_NEAR / _IS_NEAR.sum(axis=0)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class TrunkFit:
    """The trunk's rigid motion over a window."""

    increments: np.ndarray  # samples x 4: the similarity, in pixels
    basis: np.ndarray  # cells x 2 x 4: the shift that each cell measures of it
    unoccluded: np.ndarray  # samples x cells: falls from 1 to 0 where something covers the cell
    weight: np.ndarray  # samples: falls from 1 to 0 where hardly any cell is left to fit


def fit_trunk(traces: Traces) -> TrunkFit:
    """Fits a similarity to each sample, by iteratively reweighted least squares.

    The fit starts from the cells whose fit error is as usual. A majority vote would not do, since
    an arm can cover most of a chest and has the better texture.
    """
    basis = similarity_basis(traces.offsets, traces.response)
    model, shift = similarity_model(basis), np.ascontiguousarray(traces.shift.transpose(0, 2, 1))
    usual_error = _quantile(traces.error[::5], 0, 0.3) + np.float32(1e-3)
    sample_weight = _relative_error_weight(traces.error / usual_error)
    prior = error_weight(usual_error[0]) * traces.usable

    # A first fit shows how large each cell's residual usually is.
    first_squared = model.squared_residual(shift, model.fit(shift, prior * sample_weight))
    variance = _quantile(first_squared[::5], 0, 0.5)[0] + np.float32(1e-12)
    prior = prior / (1 + variance / _quantile(variance, 0, 0.25))

    def reweight(squared: np.ndarray) -> np.ndarray:
        inlier = geman_mcclure_weights(_over_common_level(squared / variance), _OUTLIER_RATIO)
        return np.asarray(prior * sample_weight * _moving_minimum(inlier, 3))

    fit, weight = robust_fit(model, shift, reweight(first_squared), reweight)
    support = weight.sum(axis=1) / (prior.sum() + 1e-9)
    unoccluded = np.minimum(1, sample_weight / _OCCLUDED_WEIGHT)
    return TrunkFit(fit, basis, unoccluded, np.minimum(1, support / _MIN_SUPPORT))


def _relative_error_weight(relative_error: np.ndarray) -> np.ndarray:
    """Returns weights (samples x cells), near 1 where a cell and its neighbours fit as usual."""
    weight = soft_cutoff(_over_common_level(relative_error), _HALF_WEIGHT_ERROR)
    weight = _moving_minimum(weight, _EROSION_SAMPLES)
    return np.asarray(weight * np.square(weight @ _NEIGHBOURHOOD_MEAN))


def _over_common_level(ratios: np.ndarray) -> np.ndarray:
    """Divides out any rise that all cells share, since a key frame, say, singles out none of them.

    `ratios` is samples x cells, and each is usually about 1.
    """
    return np.asarray(ratios * (1 / np.maximum(_quantile(ratios[:, ::3], 1, 0.2), 1)))


def _moving_minimum(weight: np.ndarray, samples: int) -> np.ndarray:
    return cv2.erode(weight.astype(np.float32, copy=False), np.ones((samples, 1), np.uint8))


def _quantile(values: np.ndarray, axis: int, share: float) -> np.ndarray:
    """Returns a quantile without interpolating, and keeps the axis."""
    rank = int(share * values.shape[axis])
    return np.partition(values, rank, axis).take([rank], axis)
