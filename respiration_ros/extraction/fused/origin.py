"""Tells whether a rhythm is breathing, or something else that repeats.

A rocking camera or a swaying body moves every cell as one, and light changes them all alike.
Breathing changes the chest's shape, or warms and cools one spot.
"""

from dataclasses import dataclass

import numpy as np

from respiration_ros.extraction.fused.channels import Channels
from respiration_ros.extraction.fused.cleaning import Table
from respiration_ros.extraction.fused.search import Rhythm
from respiration_ros.extraction.fused.spectrum import band, band_size, position_gain
from respiration_ros.extraction.rigid import fit_rigid

_MIN_EVIDENCE = 6.0
_MIN_CELLS = 6
_MIN_MOTION_PX = 0.008
_MIN_MOTION_SHARE = 0.00015  # of the body's size
_MIN_SWAY = 0.0008  # of the body's size
_CALM = 0.004  # of the body's size
_MIN_BENDING_UNSEEN = 0.17  # in a watched region, which may hold anything
_MIN_HEAT = 0.001  # of the face's contrast
# Real chests move mostly as one piece, so along the body a little bending is enough.
_MIN_BENDING, _MIN_BENDING_SIDEWAYS = 0.08, 0.28
# Shares of a disturbance that survive its removal, in whatever rhythm.
_MOTION_LEAK, _STEADIED_LEAK, _HEAT_LEAK = 0.05, 0.03, 0.3
_MIN_SMOOTHNESS = 0.6


@dataclass(frozen=True)
class Origin:
    """Root mean square sizes; 0 where the cells do not show breathing."""

    motion_px: float = 0.0
    heat: float = 0.0
    disturbance: str = ""
    rigid: bool = False  # the disturbance is strong, and moves the body as one piece

    def __bool__(self) -> bool:
        return self.motion_px > 0 or self.heat > 0


def origin_of(rhythm: Rhythm, channels: Channels, table: Table, *, steadied: bool) -> Origin:
    matrix = band(len(table.raw))[1]
    raw = table.raw.copy()
    raw[:, channels.measured] *= table.trusted
    in_step = (rhythm.waveform @ matrix) @ raw * rhythm.to_rms

    def overall(columns: np.ndarray) -> float:
        return band_size(columns) * position_gain(0.4)

    jolts_px = (
        overall(table.body[:, :2] * ~table.moving[:, None]),
        overall(raw[:, channels.camera][:, :2]),
    )
    in_step_light, all_light = abs(in_step[channels.light]), overall(raw[:, channels.light])
    light = in_step_light + 0.3 * all_light
    shift = in_step[channels.motion].reshape(-1, 2)
    heat = _heat(
        rhythm,
        channels,
        in_step,
        _typical(np.linalg.norm(shift[-len(channels.grids[-1].centres) :], axis=1)) * (not steadied)
        + _HEAT_LEAK * sum(jolts_px),
        light,
    )
    # A jolting picture warms and cools spots by itself, the more so with no face to say where.
    calm = max(jolts_px) < (_CALM * channels.size_px if channels.face else 0.15)
    if not calm or (not channels.face and light > 0.003):
        heat = 0.0

    motion_px = _chest_motion(rhythm, channels)
    least = max(_MIN_MOTION_PX, _MIN_MOTION_SHARE * channels.size_px) + channels.grids[0].scale * (
        2.5 * in_step_light + (0.1 if channels.face else 0.9) * all_light
    )
    least += (_STEADIED_LEAK if steadied else _MOTION_LEAK) * max(jolts_px)
    if motion_px < least or _smoothness(rhythm, channels) < _MIN_SMOOTHNESS:
        return Origin(heat=heat)
    if np.linalg.norm(in_step[channels.camera][:2]) > 2.5 * motion_px:
        return Origin(heat=heat, disturbance="" if heat else "camera shake")
    if (
        steadied
        and np.linalg.norm((rhythm.waveform @ matrix) @ table.body[:, :2]) * rhythm.to_rms
        > 3 * motion_px
    ):
        return Origin(heat=heat)
    least_bending = _MIN_BENDING if channels.face else _MIN_BENDING_UNSEEN
    # Everybody leans a little, slowly; the weights deal with that.
    strong = motion_px / position_gain(rhythm.hertz) > _MIN_SWAY * channels.size_px
    share, along = _bending(shift, rhythm, channels, table.usable)
    if steadied or (
        share > _MIN_BENDING_SIDEWAYS if along < 0.35 else heat or share > least_bending
    ):
        return Origin(motion_px, heat)
    return Origin(
        disturbance="movement" if channels.face else "camera shake", rigid=share < 0.17 and strong
    )


def _typical(sizes: np.ndarray) -> float:
    return float(np.sort(sizes)[len(sizes) * 3 // 4])


def _chest_motion(rhythm: Rhythm, channels: Channels) -> float:
    """A nodding or chewing head over a still chest is not breathing."""
    sizes = np.linalg.norm(rhythm.loading[channels.motion].reshape(-1, 2), axis=1) * rhythm.to_rms
    moving = rhythm.evidence[channels.motion].reshape(-1, 2).max(axis=1) > _MIN_EVIDENCE
    chest = moving & channels.on_chest
    if moving.sum() < _MIN_CELLS or chest.sum() < 4:
        return 0.0
    head = sizes[moving & ~chest]
    lower = chest & (
        channels.centres @ channels.up
        < np.percentile(channels.centres[channels.on_chest] @ channels.up, 75)
    )
    if head.size and not (lower.any() and _typical(sizes[lower]) > 0.2 * _typical(head)):
        return 0.0
    return _typical(sizes[chest])


def _smoothness(rhythm: Rhythm, channels: Channels) -> float:
    """1 if neighbouring chest cells move alike. What light and noise do to cells has no such
    order.
    """
    assert channels.chest
    shape = (*channels.chest.grid[::-1], 2)
    shift, evidence = (
        one[: np.prod(shape)].reshape(shape) for one in (rhythm.loading, rhythm.evidence)
    )
    sureness = np.minimum(evidence.max(axis=2, keepdims=True), 2 * _MIN_EVIDENCE)
    field = shift * sureness / (np.linalg.norm(shift, axis=2, keepdims=True) + 1e-12)
    pairs = ((field[1:], field[:-1]), (field[:, 1:], field[:, :-1]))
    alike = sum(float((one * other).sum()) for one, other in pairs)
    most = sum(
        float((np.linalg.norm(one, axis=2) * np.linalg.norm(other, axis=2)).sum())
        for one, other in pairs
    )
    return alike / (most + 1e-12)


def _heat(
    rhythm: Rhythm, channels: Channels, in_step: np.ndarray, motion_px: float, light: float
) -> float:
    warmth = np.abs(rhythm.loading[channels.heat]) * rhythm.to_rms
    if not warmth.size:
        return 0.0
    elsewhere = 2.5 * np.percentile(np.abs(in_step[channels.heat]), 80)
    explained = _MIN_HEAT + 0.8 * channels.heat_slope * motion_px + 0.5 * light + elsewhere
    spot = (rhythm.evidence[channels.heat] > 1.5 * _MIN_EVIDENCE) & (warmth > explained)
    return _typical(warmth[spot]) if spot.sum() >= 2 or (spot.any() and motion_px < 0.05) else 0.0


def _bending(
    shift: np.ndarray, rhythm: Rhythm, channels: Channels, usable: np.ndarray
) -> tuple[float, float]:
    """The share of the motion that no shift and turn explains, and the share along the body."""
    weight = channels.rigid_weight * usable[channels.motion][::2]
    basis = channels.rigid_basis
    rigid = basis @ fit_rigid(basis, shift, weight, 3)
    error = np.linalg.norm(rhythm.scatter[channels.motion].reshape(-1, 2), axis=1) * rhythm.to_rms
    left = np.maximum(np.linalg.norm(shift - rigid, axis=1) - error, 0)
    share = weight @ left / (weight @ np.linalg.norm(shift, axis=1) + 1e-12)
    along = weight @ (shift @ channels.up) ** 2 / (weight @ (shift**2).sum(axis=1) + 1e-12)
    return float(share), float(along)
