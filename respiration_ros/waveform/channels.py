"""Turns the traces of cells into channels: scalar increments, with a weight for each sample."""

from dataclasses import dataclass

import cv2
import numpy as np

from respiration_ros.motion.lucas_kanade import DAMPING
from respiration_ros.motion.robust_fit import soft_cutoff
from respiration_ros.motion.traces import Traces

# Each of these halves a sample's weight.
_HALF_WEIGHT_ERROR = 4.0  # times the cell's usual fit error
_HALF_WEIGHT_REDRAWN = 0.2  # a share of the picture's cells

_BURST_RATIO = 2.5  # the weight falls where the activity is more than this many times the usual
_BURST_KERNEL = np.full((1, 7), 1 / 7, np.float32)
_BLOCK_SAMPLES = 16  # 1.6 s: the blocks that robust_mean_magnitude averages over


@dataclass(frozen=True, eq=False)
class Channels:
    """All the channels of one kind, motion or heat, over a window."""

    increments: np.ndarray  # channels x samples
    weight: np.ndarray  # channels x samples, 0 to 1
    relative_error: np.ndarray  # channels x samples: the fit error over the usual one
    noise: np.ndarray  # channels: proportional to the increments that noise alone would give


@dataclass(frozen=True, eq=False)
class MotionChannels(Channels):
    """Each cell's shift in pixels, along the two eigenvectors of its structure tensor.

    A cell's first channel is along the direction with less texture, and its second along that with
    more.
    """

    direction: np.ndarray  # channels x 2: the eigenvector
    strength: np.ndarray  # channels: the share of the cell's gradient energy in that direction
    usual_error: np.ndarray  # channels: the median fit error of the cell
    activity: np.ndarray  # samples: how much the cells move, over the window's 80th percentile


def motion_channels(traces: Traces, unoccluded: np.ndarray | float = 1.0) -> MotionChannels:
    """Returns two channels for each of the trunk's cells.

    `unoccluded` (cells x samples) is a weight that is low where something covers a cell.
    """
    strength, axes = np.linalg.eigh(traces.structure_tensor)
    strength, axes = strength.clip(0, 1), axes.transpose(0, 2, 1).astype(np.float32)
    error = np.ascontiguousarray(traces.error.T)
    usual_error = np.median(error[:, ::3], axis=-1) + np.float32(1e-3)
    relative_error = error / usual_error[:, None]
    noise = traces.shrink * usual_error[:, None] * np.sqrt(strength + 0.01) / (strength + DAMPING)
    noise = noise.ravel().astype(np.float32)
    increments = (axes @ traces.shift.transpose(1, 2, 0)).reshape(2 * len(usual_error), -1)
    usable_weight = frame_weight(traces) * traces.usable[:, None]
    weight = soft_cutoff(relative_error, _HALF_WEIGHT_ERROR) * usable_weight
    weight = (weight * unoccluded).repeat(2, axis=0)

    # A sample at which many cells move by far more than they usually do loses weight in all cells.
    magnitude = np.abs(increments) * weight
    activity = (1 / (_row_means(magnitude) + 0.02 * noise) / len(magnitude)) @ magnitude
    activity /= np.percentile(activity, 80) + 1e-6
    weight *= np.minimum(1, _BURST_RATIO / (activity + 1e-6)) ** 2
    return MotionChannels(
        increments=increments,
        weight=without_bursts(increments, weight, noise),
        relative_error=relative_error.repeat(2, axis=0),
        noise=noise,
        direction=axes.reshape(-1, 2),
        strength=strength.ravel(),
        usual_error=usual_error.repeat(2),
        activity=activity,
    )


def heat_channels(traces: Traces) -> Channels:
    """Returns a channel for each heat cell. Their mean activity stands in for a fit error."""
    increments = np.ascontiguousarray(traces.heat.T)
    magnitude = np.abs(increments)
    activity = magnitude.mean(axis=0)
    relative_error = activity / (np.median(activity) + 1e-9)
    weight = soft_cutoff(relative_error, _HALF_WEIGHT_ERROR) * frame_weight(traces)
    # Breath warms a few cells only, so the median cell shows the noise.
    noise_level = np.median(magnitude @ weight) / (weight.sum() + 1e-6) + 1e-6
    noise = np.full(len(increments), noise_level, np.float32)
    weight = without_bursts(increments, np.broadcast_to(weight, increments.shape), noise)
    return Channels(increments, weight, np.broadcast_to(relative_error, increments.shape), noise)


def robust_mean_magnitude(magnitudes: np.ndarray) -> np.ndarray:
    """Returns the mean of a typical block along the last axis, which a few bursts hardly raise."""
    count = max(magnitudes.shape[-1] // _BLOCK_SAMPLES, 1)
    block = min(magnitudes.shape[-1], _BLOCK_SAMPLES)
    means = _row_means(magnitudes[..., -count * block :].reshape(-1, block)).reshape(-1, count)
    rank = int(0.6 * count)
    typical = np.partition(means, rank)[:, rank] + 0.03 * _row_means(means)
    return np.asarray(typical.reshape(magnitudes.shape[:-1]))


def _row_means(matrix: np.ndarray) -> np.ndarray:
    # A product is several times faster than `mean` over a short axis.
    return np.asarray(matrix @ np.full(matrix.shape[1], 1 / matrix.shape[1], matrix.dtype))


def without_bursts(increments: np.ndarray, weight: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """Returns `weight`, lowered wherever a channel is far more active than is usual for it."""
    magnitude = (np.abs(increments) * weight).astype(np.float32, copy=False)
    limit = (_BURST_RATIO * robust_mean_magnitude(magnitude) + 0.1 * noise + 1e-12)[:, None]
    smoothed = cv2.filter2D(magnitude, -1, _BURST_KERNEL)
    return np.asarray(weight * (limit / np.maximum(smoothed, limit)))


def frame_weight(traces: Traces) -> np.ndarray:
    """Returns a weight per sample, low where a codec has redrawn the picture or no frames came."""
    weight = soft_cutoff(traces.redrawn, _HALF_WEIGHT_REDRAWN) * (0.02 + 0.98 * traces.has_frames)
    return np.asarray(weight, np.float32)
