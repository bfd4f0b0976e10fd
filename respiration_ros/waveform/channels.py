"""Turns a window of cells into rows: one trace each, with how far to trust each of its steps."""

from dataclasses import dataclass

import cv2
import numpy as np

from respiration_ros.motion.lucas_kanade import DAMPING
from respiration_ros.motion.similarity import soft_cutoff
from respiration_ros.motion.traces import Traces

# Each of these halves the trust in a step.
_ERROR_EXCESS = 4.0  # times the cell's usual fit error
_REDRAWN_SHARE = 0.2  # of the picture's cells

_BURST_RATIO = 2.5  # trust falls where the activity is more than this many times the usual
_BURST_KERNEL = np.full((1, 7), 1 / 7, np.float32)
_BLOCK_STEPS = 16  # 1.6 s: the blocks that robust_mean_magnitude averages over


@dataclass(frozen=True, eq=False)
class Channels:
    steps: np.ndarray  # rows x steps
    weight: np.ndarray  # rows x steps, 0 to 1
    excess: np.ndarray  # rows x steps: the fit error over the usual
    noise: np.ndarray  # rows: in proportion to what noise alone gives a step, in the steps' unit


@dataclass(frozen=True, eq=False)
class MotionChannels(Channels):
    """Two a cell, along its structure tensor's eigenvectors: the weak one, then the strong one."""

    direction: np.ndarray  # rows x 2
    strength: np.ndarray  # rows: the share of the cell's gradient energy in that direction
    usual_error: np.ndarray  # rows
    activity: np.ndarray  # steps: how busy the cells are, against the window's usual


def motion_channels(traces: Traces, in_view: np.ndarray | float = 1.0) -> MotionChannels:
    """`in_view` is cells x steps, and low where something passes before a cell."""
    strength, axes = np.linalg.eigh(traces.structure_tensor)
    strength, axes = strength.clip(0, 1), axes.transpose(0, 2, 1).astype(np.float32)
    error = np.ascontiguousarray(traces.error.T)
    usual = np.median(error[:, ::3], axis=-1) + np.float32(1e-3)
    excess = error / usual[:, None]
    noise = traces.shrink * usual[:, None] * np.sqrt(strength + 0.01) / (strength + DAMPING)
    steps = (axes @ traces.shift.transpose(1, 2, 0)).reshape(2 * len(usual), -1)
    weight = soft_cutoff(excess, _ERROR_EXCESS) * (frame_weight(traces) * traces.usable[:, None])
    weight, noise = (weight * in_view).repeat(2, axis=0), noise.ravel().astype(np.float32)

    size = np.abs(steps) * weight
    activity = (1 / (_means(size) + 0.02 * noise) / len(size)) @ size
    activity /= np.percentile(activity, 80, axis=-1) + 1e-6
    weight *= np.minimum(1, _BURST_RATIO / (activity + 1e-6)) ** 2
    return MotionChannels(
        steps,
        without_bursts(steps, weight, noise),
        excess.repeat(2, axis=0),
        noise,
        axes.reshape(-1, 2),
        strength.ravel(),
        usual.repeat(2),
        activity,
    )


def heat_channels(traces: Traces) -> Channels:
    steps = np.ascontiguousarray(traces.heat.T)
    size = np.abs(steps)
    activity = size.mean(axis=0)
    excess = activity / (np.median(activity, axis=-1) + 1e-9)
    weight = soft_cutoff(excess, _ERROR_EXCESS) * frame_weight(traces)
    # Breath warms a few cells only, so the median cell shows the noise.
    noise = np.full(
        len(steps), np.median(size @ weight, axis=-1) / (weight.sum() + 1e-6) + 1e-6, np.float32
    )
    weight = without_bursts(steps, np.broadcast_to(weight, steps.shape), noise)
    return Channels(steps, weight, np.broadcast_to(excess, steps.shape), noise)


def robust_mean_magnitude(sizes: np.ndarray) -> np.ndarray:
    """Along the last axis: the mean in a typical stretch, which a few bursts do not raise."""
    count = max(sizes.shape[-1] // _BLOCK_STEPS, 1)
    block = min(sizes.shape[-1], _BLOCK_STEPS)
    means = _means(sizes[..., -count * block :].reshape(-1, block)).reshape(-1, count)
    typical = np.partition(means, at := int(0.6 * count))[:, at] + 0.03 * _means(means)
    return np.asarray(typical.reshape(sizes.shape[:-1]))


def _means(rows: np.ndarray) -> np.ndarray:
    """A product is several times faster than `mean` over short rows."""
    return np.asarray(rows @ np.full(rows.shape[1], 1 / rows.shape[1], rows.dtype))


def without_bursts(steps: np.ndarray, weight: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """The trust, lowered so that no moment of a row is much busier than is usual for it."""
    size = (np.abs(steps) * weight).astype(np.float32, copy=False)
    limit = (_BURST_RATIO * robust_mean_magnitude(size) + 0.1 * noise + 1e-12)[:, None]
    return np.asarray(weight * (limit / np.maximum(cv2.filter2D(size, -1, _BURST_KERNEL), limit)))


def frame_weight(traces: Traces) -> np.ndarray:
    """Low where a codec has redrawn the picture, or no frames came."""
    weight = soft_cutoff(traces.redrawn, _REDRAWN_SHARE) * (0.02 + 0.98 * traces.has_frames)
    return np.asarray(weight, np.float32)
