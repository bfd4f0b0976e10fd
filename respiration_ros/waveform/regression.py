"""Regresses known causes of motion out of channels, and transforms them to the breathing band."""

from functools import lru_cache

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ

_BAND_HZ = (0.07, 1.5)
# Above this frequency increments are integrated to positions. Below it, drift would dominate.
_CORNER_HZ = 0.25
# The ridge penalty is this share of the residual power, so that a faint copy of the breath in a
# regressor cannot cancel the breath.
_RIDGE = 0.03
_VIBRATION_FROM_HZ = (0.7, 1.0)  # between these, motion begins to count as vibration
_NOISE_FLOOR_BAND_HZ = (1.6, 3.5)  # too fast for a breath
_NOISE_FLOOR_MARGIN = 2.0  # a spectral line with more than this times that power is spared
# An increment of more than this many times the median is a shift in the seat, and would ring.
_MAX_VIBRATION = 6.0


@lru_cache(maxsize=4)
def weighted_dct_matrix(samples: int) -> np.ndarray:
    """Returns the DCT-II matrix (frequencies x samples) of the band in which people breathe.

    The frequencies are weighted by a first-order low-pass, which acts on increments as a leaky
    integrator. The result is cached, so it must not be changed.
    """
    hertz = np.arange(samples) * SAMPLE_RATE_HZ / (2 * samples)
    inside = np.flatnonzero((hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1]))
    gain = 1 / np.hypot(1, hertz[inside] / _CORNER_HZ)
    basis = dct(np.eye(samples), norm="ortho", axis=0)
    return np.asarray(basis[inside] * gain[:, None], np.float32)


def broadband_vibration(increments: np.ndarray) -> np.ndarray:
    """Returns the fast, broadband part of `increments` (axes x samples).

    It is found by a Wiener filter, which spares the spectral line of a fast breath. Vibration is
    harmless while its increments cancel each other. But once a hand covers some of the samples, the
    rest add up to a drift larger than a breath.
    """
    count = increments.shape[1]
    hertz = np.arange(count) * SAMPLE_RATE_HZ / (2 * count)
    limit = _MAX_VIBRATION * np.median(np.abs(increments), axis=-1)[:, None]
    spectrum = dct(increments.clip(-limit, limit), norm="ortho")
    power = uniform_filter1d(spectrum**2, max(3, count // 25))
    fast = (hertz > _NOISE_FLOOR_BAND_HZ[0]) & (hertz < _NOISE_FLOOR_BAND_HZ[1])
    noise_floor = np.median(power[:, fast], axis=-1)[:, None]
    gain = np.minimum(1, _NOISE_FLOOR_MARGIN * noise_floor / (power + 1e-20))
    gain[:, hertz > _NOISE_FLOOR_BAND_HZ[0]] = 1
    gain *= np.interp(hertz, _VIBRATION_FROM_HZ, (0, 1))
    return np.asarray(idct(spectrum * gain, norm="ortho"), np.float32)


def regress_out(channels: np.ndarray, regressors: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """Returns the residual of a weighted ridge regression of each channel on the regressors.

    `channels` and `weight` are channels x samples, and `regressors` is regressors x samples. The
    channels and the regressors must have the same unit.
    """
    if not (np.count_nonzero(regressors) and weight.max()):
        return channels
    count = len(regressors)
    normal = weight @ (regressors[:, None] * regressors).reshape(count**2, -1).T
    weighted = weight * channels
    rhs = weighted @ regressors.T
    power = residual = np.einsum("ct,ct->c", weighted, channels)
    # The penalty depends on the residual power, which the first pass estimates for the second.
    for _ in range(2):
        damped = normal.astype(float)
        damping = (_RIDGE * residual + 1e-4 * power + 1e-12)[:, None]
        damped[:, :: count + 1] += damping
        gains = np.linalg.solve(damped.reshape(-1, count, count), rhs[..., None])[..., 0]
        residual = np.maximum(power - (gains * (rhs + damping * gains)).sum(axis=1), 0)
    return np.asarray(channels - gains.astype(np.float32) @ regressors)
