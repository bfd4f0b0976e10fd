"""The shape of a rhythm's motion over the cells: how large, how smooth and how far from rigid."""

import numpy as np

from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.search import PLAIN_EVIDENCE, Rhythm
from respiration_ros.extraction.rigid import fit_rigid

_MIN_CELLS, _MIN_CHEST_CELLS = 6, 4


def typical(sizes: np.ndarray) -> float:
    return float(np.sort(sizes)[len(sizes) * 3 // 4])


def shifts(rhythm: Rhythm, channels: Channels) -> np.ndarray:
    """Cells x 2, in pixels of root mean square."""
    return rhythm.loading[channels.motion].reshape(-1, 2) * rhythm.to_rms


def chest_motion(rhythm: Rhythm, channels: Channels) -> float:
    """In pixels; 0 for a nodding or chewing head over a still chest."""
    sizes = np.linalg.norm(shifts(rhythm, channels), axis=1)
    moving = rhythm.evidence[channels.motion].reshape(-1, 2).max(axis=1) > PLAIN_EVIDENCE
    chest = moving & channels.on_chest
    if moving.sum() < _MIN_CELLS or chest.sum() < _MIN_CHEST_CELLS:
        return 0.0
    head, heights = sizes[moving & ~chest], channels.centres @ channels.up
    lower = chest & (heights < np.percentile(heights[channels.on_chest], 75))
    if head.size and not (lower.any() and typical(sizes[lower]) > 0.2 * typical(head)):
        return 0.0
    return typical(sizes[chest])


def smoothness(rhythm: Rhythm, channels: Channels) -> float:
    """1 if neighbouring chest cells move alike. Light and noise have no such order."""
    assert channels.chest
    grid = (*channels.chest.grid[::-1], 2)
    shift = rhythm.loading[: np.prod(grid)].reshape(grid)
    evidence = rhythm.evidence[: np.prod(grid)].reshape(grid)
    sureness = np.minimum(evidence.max(axis=2, keepdims=True), 2 * PLAIN_EVIDENCE)
    field = shift * sureness / (np.linalg.norm(shift, axis=2, keepdims=True) + 1e-12)
    pairs = ((field[1:], field[:-1]), (field[:, 1:], field[:, :-1]))
    alike = sum(float((one * other).sum()) for one, other in pairs)
    most = sum(
        float((np.linalg.norm(one, axis=2) * np.linalg.norm(other, axis=2)).sum())
        for one, other in pairs
    )
    return alike / (most + 1e-12)


def bending(shift: np.ndarray, weight: np.ndarray, rhythm: Rhythm, channels: Channels) -> float:
    """The share of the cells' motion that no shift and turn explains."""
    basis = channels.rigid_basis
    rigid = basis @ fit_rigid(basis, shift, weight, 3)
    error = np.linalg.norm(rhythm.scatter[channels.motion].reshape(-1, 2), axis=1) * rhythm.to_rms
    left = np.maximum(np.linalg.norm(shift - rigid, axis=1) - error, 0)
    return float(weight @ left / (weight @ np.linalg.norm(shift, axis=1) + 1e-12))


def lengthwise(shift: np.ndarray, weight: np.ndarray, channels: Channels) -> float:
    """The share of the motion's energy that is along the body."""
    along = weight @ (shift @ channels.up) ** 2
    return float(along / (weight @ (shift**2).sum(axis=1) + 1e-12))
