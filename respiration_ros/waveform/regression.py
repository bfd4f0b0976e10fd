"""Takes out of each trace what physics can name."""

from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ

_BAND_HZ = (0.07, 1.5)
_CORNER_HZ = 0.25  # steps are summed to positions above this; below it drift would rule
# The ridge penalty is this share of the residual power, so that a faint copy of the breath in a
# regressor cannot cancel the breath.
_RIDGE = 0.03
_VIBRATION_FROM_HZ = (0.7, 1.0)
_NOISE_FLOOR_BAND_HZ = (1.6, 3.5)  # too fast for a breath
_NOISE_FLOOR_MARGIN = 2.0  # a line must stand this far above that level to be partly kept
_LARGEST_VIBRATION = 6.0  # times the median step; more is a shift in the seat, and would ring


@lru_cache(maxsize=4)
def weighted_dct_matrix(steps: int) -> np.ndarray:
    """Frequencies x steps: the DCT-II rows of the band in which people breathe.

    They are weighted by a first-order low-pass, which acts on increments as a leaky integrator.
    """
    hertz = np.arange(steps) * SAMPLE_RATE_HZ / (2 * steps)
    inside = np.flatnonzero((hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1]))
    gain = 1 / np.hypot(1, hertz[inside] / _CORNER_HZ)
    return np.asarray(dct(np.eye(steps), norm="ortho", axis=0)[inside] * gain[:, None], np.float32)


def broadband_vibration(steps: np.ndarray) -> np.ndarray:
    """Of axes x steps: the fast, broadband part, by a Wiener filter that spares a breath's line.

    Vibration is harmless while it cancels itself from step to step. Once a hand hides some of the
    steps, the rest add up to a drift larger than a breath.
    """
    count = steps.shape[1]
    hertz = np.arange(count) * SAMPLE_RATE_HZ / (2 * count)
    limit = _LARGEST_VIBRATION * np.median(np.abs(steps), axis=-1)[:, None]
    spectrum = dct(steps.clip(-limit, limit), norm="ortho")
    power = uniform_filter1d(spectrum**2, max(3, count // 25))
    fast = (hertz > _NOISE_FLOOR_BAND_HZ[0]) & (hertz < _NOISE_FLOOR_BAND_HZ[1])
    level = np.median(power[:, fast], axis=-1)[:, None]
    gain = np.minimum(1, _NOISE_FLOOR_MARGIN * level / (power + 1e-20))
    gain[:, hertz > _NOISE_FLOOR_BAND_HZ[0]] = 1
    gain *= np.interp(hertz, _VIBRATION_FROM_HZ, (0, 1))
    return np.asarray(idct(spectrum * gain, norm="ortho"), np.float32)


def regress_out(traces: np.ndarray, regressors: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Weighted ridge regression of each trace on the regressors; returns what is left.

    `traces`, `weight` and `regressors` each have a row of steps; all steps are in the same unit.
    """
    if not (np.count_nonzero(regressors) and weight.max()):
        return traces
    count = len(regressors)
    normal = weight @ (regressors[:, None] * regressors).reshape(count**2, -1).T
    weighted = weight * traces
    rhs = weighted @ regressors.T
    power = residual = np.einsum("ct,ct->c", weighted, traces)
    for _ in range(2):
        damped, damping = normal.astype(float), (_RIDGE * residual + 1e-4 * power + 1e-12)[:, None]
        damped[:, :: count + 1] += damping
        gains = np.linalg.solve(damped.reshape(-1, count, count), rhs[..., None])[..., 0]
        residual = np.maximum(power - (gains * (rhs + damping * gains)).sum(axis=1), 0)
    return np.asarray(traces - gains.astype(np.float32) @ regressors)
