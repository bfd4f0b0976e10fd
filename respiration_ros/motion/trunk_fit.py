"""Fits the trunk's own motion to the cells that nothing passes before."""

from dataclasses import dataclass

import cv2
import numpy as np

from respiration_ros.motion.robust_fit import (
    geman_mcclure_weights,
    robust_fit,
)
from respiration_ros.motion.similarity import (
    similarity_basis,
    similarity_model,
    soft_cutoff,
    weight_of,
)
from respiration_ros.motion.traces import TRUNK_SIDE, Traces, cells_apart

_DISTURBED_ERROR = 1.7  # times the cell's usual fit error; halves its weight
_MARGIN_STEPS = 5  # a sleeve fits well in some frames, so its neighbours in time go with it
_OUTLIER = 3.0  # times the cell's usual residual; quarters its weight
# The fit can afford to drop cells on suspicion. A cell's own trace cannot: behind a codec, the
# steps that fit worst are the ones that carry the breath.
_HIDDEN_WEIGHT = 0.015
_LEAST_SUPPORT = 0.05  # of the cells' usual weight
_NEAR = cells_apart((TRUNK_SIDE,) * 2) <= 1
_MEAN_AROUND = (_NEAR / _NEAR.sum(axis=0)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class TrunkFit:
    steps: np.ndarray  # steps x 4: the similarity
    basis: np.ndarray  # cells x 2 x 4: what each cell reads of it
    in_view: np.ndarray  # steps x cells: falls from 1 to 0 where something passes before the cell
    weight: np.ndarray  # steps: falls from 1 to 0 where hardly any cell is left to fit


def fit_trunk(traces: Traces) -> TrunkFit:
    """Iteratively reweighted least squares, from the cells whose fit error is as usual.

    An arm can cover most of a chest and has the better texture, so a vote would follow the arm.
    """
    basis = similarity_basis(traces.offsets, traces.response)
    model, shift = similarity_model(basis), np.ascontiguousarray(traces.shift.transpose(0, 2, 1))
    usual = _low_quantile(traces.error[::5], 0, 0.3) + np.float32(1e-3)
    calm = _fit_error_weight(traces.error / usual)
    prior = weight_of(usual[0]) * traces.usable

    # A first fit shows how large each cell's residual usually is.
    first = model.squared_residual(shift, model.fit(shift, prior * calm))
    variance = _low_quantile(first[::5], 0, 0.5)[0] + np.float32(1e-12)
    prior = prior / (1 + variance / _low_quantile(variance, 0, 0.25))

    def reweight(squared: np.ndarray) -> np.ndarray:
        inlier = geman_mcclure_weights(_over_common_level(squared / variance), _OUTLIER)
        return np.asarray(prior * calm * _moving_minimum(inlier, 3))

    fit, weight = robust_fit(model, shift, reweight(first), reweight)
    support = weight.sum(axis=1) / (prior.sum() + 1e-9)
    in_view = np.minimum(1, calm / _HIDDEN_WEIGHT)
    return TrunkFit(fit, basis, in_view, np.minimum(1, support / _LEAST_SUPPORT))


def _fit_error_weight(excess: np.ndarray) -> np.ndarray:
    """Steps x cells, 0 to 1: the cell and those around it fit as well as they usually do."""
    calm = _moving_minimum(soft_cutoff(_over_common_level(excess), _DISTURBED_ERROR), _MARGIN_STEPS)
    return np.asarray(calm * np.square(calm @ _MEAN_AROUND))


def _over_common_level(values: np.ndarray) -> np.ndarray:
    """Of steps x cells, each about 1 as a rule. What raises all cells at once singles none out."""
    return np.asarray(values * (1 / np.maximum(_low_quantile(values[:, ::3], 1, 0.2), 1)))


def _moving_minimum(weight: np.ndarray, steps: int) -> np.ndarray:
    return cv2.erode(weight.astype(np.float32, copy=False), np.ones((steps, 1), np.uint8))


def _low_quantile(values: np.ndarray, axis: int, share: float) -> np.ndarray:
    at = int(share * values.shape[axis])
    return np.partition(values, at, axis).take([at], axis)
