"""Finds the places in the whole picture that move as a breath would, for the search to try."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.records.box import Box
from respiration_ros.motion.history import HistoryWindow
from respiration_ros.motion.place_cells import place_traces
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.motion.traces import TRUNK_SIDE, cell_distances
from respiration_ros.waveform.channels import motion_channels
from respiration_ros.waveform.regression import weighted_dct_matrix

_SEARCHED_SAMPLES = 160
_MAX_INCREMENT = 4.0  # times the channel's mean increment
# A cell with less than this many times the power of the lower quartile is not worth an inference.
_MIN_POWER_RATIO = 8.0
_CORE_SHARE = 0.05  # a cell with this share of the best cell's score is part of the place
_PEAK_WIDTH_BINS = 3  # an uneven rhythm spreads over this many bins of the spectrum
_COMMON_PERCENTILE = 85  # a breath moves fewer channels than lie above this percentile


def moving_regions(
    scene: SceneCells, window: HistoryWindow, taken: np.ndarray, max_count: int
) -> list[Box]:
    """Returns up to `max_count` boxes that move at a breath's pace, the likeliest first.

    `window` is from `scene.window`. `taken` marks the cells that are somebody's already.
    """
    if taken.all():
        return []
    cells = scene.cells
    recent = place_traces(scene, window, slice(None), taken).part(slice(-_SEARCHED_SAMPLES, None))
    channels = motion_channels(recent)
    weighted = channels.increments * channels.weight
    # Clipping keeps one twitch from outweighing a steady rhythm.
    limit = _MAX_INCREMENT * np.abs(weighted).mean(axis=1, keepdims=True)
    transform = weighted_dct_matrix(weighted.shape[1])
    spectra = weighted.clip(-limit, limit) @ transform.T / channels.noise[:, None]
    grid = cells.grid[::-1]
    # The norm of the power spectrum, unlike its sum, favours a rhythm over noise of the same power.
    power = np.linalg.norm(np.square(spectra), axis=1).reshape(*grid, 2).max(axis=2)
    quiet = np.percentile(power.ravel()[~taken], 25)
    score = _breath_likeness(spectra, grid) * (power > _MIN_POWER_RATIO * quiet)

    places: list[Box] = []
    boxes = np.array(cells.cell_boxes()).reshape(grid)
    down, across = np.indices(grid)
    while len(places) < max_count and score.any():
        row, column = np.unravel_index(score.argmax(), grid)
        distance = np.maximum(np.abs(down - row), np.abs(across - column))
        core = Box.union(*boxes[(distance <= 2) & (score > _CORE_SHARE * score.max())])
        places.append(Box.union(core, boxes.item(row, column).scaled(2)).intersection(cells.box))
        score[distance < TRUNK_SIDE // 2] = 0
    return places


def _breath_likeness(spectra: np.ndarray, grid: tuple[int, ...]) -> np.ndarray:
    """Scores each cell of the grid by the spectrum of the better of its two channels.

    Moving shade stirs more cells than a breath does, and by more. But a breath is local, keeps to
    one rate, and moves neighbouring cells alike.
    """
    common = np.percentile(np.square(spectra).T, _COMMON_PERCENTILE, axis=-1)
    whitened = spectra / np.sqrt(uniform_filter1d(common, _PEAK_WIDTH_BINS) + 1e-12)
    total = np.square(whitened).sum(axis=1) + 1e-20
    peak_power = uniform_filter1d(np.square(whitened), _PEAK_WIDTH_BINS).max(axis=1)
    unit = whitened / np.sqrt(total)[:, None]
    index, touches = _neighbours(grid)
    shared = np.square(np.take_along_axis(unit @ unit.T, index, axis=1)) * touches
    neighbour_r2 = np.sort(shared)[:, -3:].mean(axis=1)
    score = peak_power * (peak_power / total) * neighbour_r2**2
    return np.asarray(score.reshape(*grid, 2).max(axis=2))


@lru_cache(maxsize=2)
def _neighbours(grid: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Returns 16 indices for each channel, and which of them are of a neighbouring cell.

    All 16 are, except at the grid's edge.
    """
    touching = cell_distances(grid, 2) == 1
    index = np.argsort(~touching, axis=1, kind="stable")[:, :16].copy()
    return index, np.take_along_axis(touching, index, axis=1)
