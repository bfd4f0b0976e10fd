"""Measures cells over the whole picture, for the camera's motion and for places that move."""

from collections import deque
from collections.abc import Sequence

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.motion.cells import SMALL_SHIFT_PX, CellGrid, CellMotion
from respiration_ros.motion.history import History, HistoryWindow
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.similarity import error_weight, fit_similarity
from respiration_ros.motion.surroundings import SceneMotion

MIN_PICTURE_PX = 32
_TARGET_CELLS = 180
_MIN_CELLS_PER_SIDE = 8
_MIN_CELL_PX = 6
_MIN_BACKGROUND_CELLS = 4
_MIN_TEXTURE_SNR = 4.0  # noise on a bare wall reaches about 3, and would pass for shake
_TOLERATED_PX = 0.15
_MIN_AGREEING_SHARE = 0.85  # of the background, for a motion to be the camera's
# The history's first columns are the camera's similarity, and SceneMotion's camera_known, redrawn
# and unchanged. Then come the cells' shifts, their fit errors and their increments of brightness.
_GLOBAL_COLUMNS = 4 + 3


class SceneCells:
    """A fixed grid over the whole picture, with the history of what it has measured.

    Its background cells give the camera's motion, and any of its cells may show breathing.
    """

    def __init__(self, sample: Sample) -> None:
        """Lays out the grid for pictures of this sample's size, at least MIN_PICTURE_PX a side."""
        height, width = sample.shape
        side = min(
            np.sqrt(width * height / _TARGET_CELLS), min(width, height) / _MIN_CELLS_PER_SIDE
        )
        # Halving is the fastest way to shrink.
        scale = 2 ** max(0, int(np.log2(side / _MIN_CELL_PX)))
        cell_px = 2 * int(side / scale / 2)
        columns, rows = (length // (cell_px * scale) for length in (width, height))
        half = np.array([columns, rows]) * cell_px * scale / 2
        box = Box.around(np.add((width / 2, height / 2), [-half, half]))
        self.cells = CellGrid(
            box, sample.shape, (columns, rows), cell_px=cell_px, tolerated_px=_TOLERATED_PX
        )
        self._is_background = np.ones(columns * rows, bool)
        self._camera_moved: deque[bool] = deque(maxlen=50)  # for each sample of the last 5 s
        self._history = History(_GLOBAL_COLUMNS + 4 * columns * rows, sample.stamp)
        self._brightness = np.empty(0)

    def covered_by(self, boxes: Sequence[Box]) -> np.ndarray:
        """Returns, for each cell, whether it touches any of `boxes`."""
        cells = self.cells
        covered = np.zeros(len(cells.centres), bool)
        for box in filter(None, boxes):
            apart = np.abs(cells.centres - box.centre) - cells.cell_size / 2
            covered |= (apart < (box.width / 2, box.height / 2)).all(axis=1)
        return covered

    def set_foreground(self, bodies: Sequence[Box]) -> None:
        """Sets the regions that are not background, and so do not show the camera's motion."""
        self._is_background = ~self.covered_by(bodies)

    def measure(self, sample: Sample) -> SceneMotion:
        """Returns the picture's motion since the previous sample, and adds it to the history."""
        cells = self.cells
        cells.prior_weight = self._is_background & (cells.texture > _MIN_TEXTURE_SNR)
        if (motion := cells.measure(sample)) is None:
            return SceneMotion(np.zeros(4))
        is_known = bool(np.count_nonzero(cells.prior_weight) >= _MIN_BACKGROUND_CELLS)
        camera, has_moved = self._fit_camera(motion) if is_known else (np.zeros(4), False)
        self._camera_moved.append(has_moved)
        redrawn = cells.redrawn_share(motion)
        unchanged = cells.unchanged_share(motion) if sample.is_integer else 0.0
        columns = [
            camera,
            np.array([is_known, redrawn, unchanged]),
            motion.shift.ravel(),
            motion.error,
            self._measure_brightness(motion),
        ]
        self._history.add(sample.stamp, np.concatenate(columns, dtype=np.float32))
        moved_share = sum(self._camera_moved) / len(self._camera_moved)
        return SceneMotion(camera, is_known, redrawn, unchanged, moved_share)

    def window(self, stamp: float) -> HistoryWindow:
        """Returns up to WINDOW_S of the history before `stamp`. `unpack` names its columns."""
        return self._history.window(stamp)

    def brightness_increments(self, stamp: float) -> np.ndarray:
        """Returns the increments of log brightness (samples x cells) before `stamp`."""
        return self.window(stamp).increments[:, -len(self.cells.centres) :]

    def unpack(
        self, window: HistoryWindow
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Returns the window's `camera`, `scene`, `shift` and `error`, shaped as in Traces.

        The camera's similarity is about the picture's top left, as in SceneMotion.
        """
        count = len(self.cells.centres)
        ends = np.cumsum([4, 3, 2 * count, count])
        camera, scene, shift, error, _ = np.split(window.increments, ends, 1)
        return camera, scene, shift.reshape(-1, count, 2), error

    def _fit_camera(self, motion: CellMotion) -> tuple[np.ndarray, bool]:
        """Returns the background's similarity about the top left, and whether all of it moved."""
        cells = self.cells
        weight = error_weight(motion.error) * cells.prior_weight
        fit = fit_similarity(cells.model, motion.shift, weight)
        x, y, turn, zoom = terms = fit.tolist()
        has_moved = max(map(abs, terms)) > SMALL_SHIFT_PX and _cells_agree(
            cells.model.basis @ fit, motion.shift, weight
        )
        radius = cells.box.size / 2
        about_centre = SceneMotion(np.array([x, y, turn / radius, zoom / radius]))
        return about_centre.camera_at(-cells.box.centre, 1), has_moved

    def _measure_brightness(self, motion: CellMotion) -> np.ndarray:
        """Returns each cell's relative change of brightness, which is nearly that of its log."""
        after = cv2.resize(motion.after, self.cells.grid, interpolation=cv2.INTER_AREA).ravel()
        before = self._brightness if self._brightness.size else after
        self._brightness = after
        return np.asarray(2 * (after - before) / (np.abs(after + before) + 1))


def _cells_agree(fitted: np.ndarray, shift: np.ndarray, weight: np.ndarray) -> bool:
    """Whether the fitted motion shows in nearly all the cells that could show it."""
    power = (fitted * fitted).sum(axis=1)
    agrees = (fitted * shift).sum(axis=1) > 0.4 * power
    return bool((weight * power) @ agrees > _MIN_AGREEING_SHARE * (weight @ power))
