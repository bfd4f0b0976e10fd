"""Places that move, found in the whole picture's cells."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import uniform_filter1d

from respiration_ros.core.records.box import Box
from respiration_ros.motion.history import HistoryWindow
from respiration_ros.motion.place_cells import place_traces
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.motion.traces import TRUNK_SIDE, cells_apart
from respiration_ros.waveform.channels import motion_channels
from respiration_ros.waveform.regression import weighted_dct_matrix

_SEARCHED_STEPS = 160
_LARGEST_STEP = 4.0  # in mean steps
_ABOVE_QUIET = 8.0  # times the power of the cells' lower quartile; less is not worth a reading
_CORE_SHARE = 0.05  # of the best cell's merit, for a cell to be part of the place
_PEAK_WIDTH_BINS = 3  # bins of the spectrum that an uneven rhythm spreads over
_COMMON_PERCENTILE = 85  # of the cells; a breath moves fewer than the rest


def moving_regions(
    scene: SceneCells, steps: HistoryWindow, taken: np.ndarray, most: int
) -> list[Box]:
    """Where cells move at a breath's pace, by more than their noise; the likeliest first.

    `taken` marks the cells that are somebody's already.
    """
    cells = scene.cells
    recent = place_traces(scene, steps, slice(None), taken).part(slice(-_SEARCHED_STEPS, None))
    rows = motion_channels(recent)
    trusted = rows.steps * rows.weight
    # One twitch must not outweigh a steady rhythm.
    limit = _LARGEST_STEP * np.abs(trusted).mean(axis=1, keepdims=True)
    band = (
        trusted.clip(-limit, limit) @ weighted_dct_matrix(trusted.shape[1]).T / rows.noise[:, None]
    )
    if taken.all():
        return []
    grid = cells.grid[::-1]
    # The spectrum's own peakedness favours a rhythm over noise of the same power.
    peakedness = np.linalg.norm(np.square(band), axis=1).reshape(*grid, 2).max(axis=2)
    quiet = np.percentile(peakedness.ravel()[~taken], 25, axis=-1)
    merit = _breath_likeness(band, grid) * (peakedness > _ABOVE_QUIET * quiet)

    places: list[Box] = []
    boxes = np.array(cells.cell_boxes(1)).reshape(grid)
    down, across = np.indices(grid)
    while len(places) < most and merit.any():
        row, column = np.unravel_index(merit.argmax(), grid)
        apart = np.maximum(np.abs(down - row), np.abs(across - column))
        core = Box.holding(*boxes[(apart <= 2) & (merit > _CORE_SHARE * merit.max())])
        places.append(Box.holding(core, boxes.item(row, column).scaled(2)).intersection(cells.box))
        merit[apart < TRUNK_SIDE // 2] = 0
    return places


def _breath_likeness(band: np.ndarray, grid: tuple[int, ...]) -> np.ndarray:
    """For each cell of the grid, from the spectra of its two rows.

    Moving shade stirs more cells than a breath does, and by more. But a breath is local, keeps to
    one rate, and moves neighbouring cells alike.
    """
    common = np.percentile(np.square(band).T, _COMMON_PERCENTILE, axis=-1)
    whitened = band / np.sqrt(uniform_filter1d(common, _PEAK_WIDTH_BINS) + 1e-12)
    total = np.square(whitened).sum(axis=1) + 1e-20
    peak_power = uniform_filter1d(np.square(whitened), _PEAK_WIDTH_BINS).max(axis=1)
    unit = whitened / np.sqrt(total)[:, None]
    index, touches = _neighbours(grid)
    shared = np.square(np.take_along_axis(unit @ unit.T, index, axis=1)) * touches
    neighbour_r2 = np.sort(shared)[:, -3:].mean(axis=1)
    return np.asarray(
        (peak_power * (peak_power / total) * neighbour_r2**2).reshape(*grid, 2).max(axis=2)
    )


@lru_cache(maxsize=2)
def _neighbours(grid: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the indices of the 16 rows around it, and which exist: at an edge, fewer."""
    touching = cells_apart(grid, 2) == 1
    index = np.argsort(~touching, axis=1, kind="stable")[:, :16].copy()
    return index, np.take_along_axis(touching, index, axis=1)
