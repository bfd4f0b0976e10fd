"""Cells over the whole picture: the camera's own motion, and places where something else moves."""

from collections import deque
from collections.abc import Sequence

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.motion.cells import SLIGHT_PX, CellGrid, CellMotion
from respiration_ros.motion.history import History, HistoryWindow
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.similarity import fit_similarity, weight_of
from respiration_ros.motion.surroundings import SceneMotion

SMALLEST_PICTURE_PX = 32
_CELLS, _FEWEST_PER_SIDE, _SMALLEST_CELL_PX = 180, 8, 6
_MIN_BACKGROUND_CELLS = 4
_BARE_TEXTURE = 4.0  # noise on a bare wall reaches about 3, and would pass for shake
_TOLERATED_PX = 0.15
_MOVED_SHARE = 0.85
# The camera's similarity, and SceneMotion's camera_known, redrawn and unchanged.
_GLOBAL_COLUMNS = 4 + 3


class SceneCells:
    def __init__(self, sample: Sample) -> None:
        height, width = sample.shape
        side = min(np.sqrt(width * height / _CELLS), min(width, height) / _FEWEST_PER_SIDE)
        # Halving is the fastest way to shrink.
        scale = 2 ** max(0, int(np.log2(side / _SMALLEST_CELL_PX)))
        cell_px = 2 * int(side / scale / 2)
        columns, rows = (length // (cell_px * scale) for length in (width, height))
        half = np.array([columns, rows]) * cell_px * scale / 2
        box = Box.around(np.add((width / 2, height / 2), [-half, half]))
        self.cells = CellGrid(
            box, sample.shape, (columns, rows), cell_px=cell_px, tolerated_px=_TOLERATED_PX
        )
        self._free = np.ones(columns * rows, bool)
        self._moved: deque[bool] = deque(maxlen=50)
        self._history = History(_GLOBAL_COLUMNS + 4 * columns * rows, sample.stamp)
        self._brightness = np.empty(0)

    def covered_by(self, boxes: Sequence[Box]) -> np.ndarray:
        """The cells that touch any of them."""
        cells = self.cells
        covered = np.zeros(len(cells.centres), bool)
        for box in filter(None, boxes):
            apart = np.abs(cells.centres - box.centre) - cells.cell_size / 2
            covered |= (apart < (box.width / 2, box.height / 2)).all(axis=1)
        return covered

    def leave_out(self, bodies: Sequence[Box]) -> None:
        self._free = ~self.covered_by(bodies)

    def measure(self, sample: Sample) -> SceneMotion:
        cells = self.cells
        cells.counted = self._free & (cells.texture > _BARE_TEXTURE)
        if (step := cells.measure(sample)) is None:
            return SceneMotion(np.zeros(4))
        camera, known = np.zeros(4), bool(np.count_nonzero(cells.counted) >= _MIN_BACKGROUND_CELLS)
        moved = False
        if known:
            weight = weight_of(step.error) * cells.counted
            fit = fit_similarity(cells.model, step.shift, weight)
            x, y, turn, zoom = terms = fit.tolist()
            moved = max(map(abs, terms)) > SLIGHT_PX and _all_follow(
                cells.model.basis @ fit, step.shift, weight
            )
            radius = cells.box.size / 2
            about_middle = SceneMotion(np.array([x, y, turn / radius, zoom / radius]))
            camera = about_middle.camera_at(-cells.box.centre, 1)
        self._moved.append(bool(moved))
        redrawn = cells.redrawn_share(step)
        unchanged = cells.unchanged_share(step) * (sample.planes[0].dtype.kind != "f")
        row = [camera, np.array([known, redrawn, unchanged]), step.shift.ravel(), step.error]
        row.append(self._light_step(step))
        self._history.add(sample.stamp, np.concatenate(row, dtype=np.float32))
        return SceneMotion(camera, known, redrawn, unchanged, sum(self._moved) / len(self._moved))

    def window(self, stamp: float) -> HistoryWindow:
        return self._history.window(stamp)

    def light(self, stamp: float) -> np.ndarray:
        """Steps x cells: each step's change of log brightness."""
        return self.window(stamp).change[:, -len(self._free) :]

    def columns(
        self, steps: HistoryWindow
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The camera's similarity, SceneMotion's three shares, each cell's shift and its error."""
        count = len(self._free)
        ends = np.cumsum([4, 3, 2 * count, count])
        camera, shares, shift, error, _ = np.split(steps.change, ends, 1)
        return camera, shares, shift.reshape(-1, count, 2), error

    def _light_step(self, step: CellMotion) -> np.ndarray:
        after = cv2.resize(step.after, self.cells.grid, interpolation=cv2.INTER_AREA).ravel()
        before, self._brightness = self._brightness if self._brightness.size else after, after
        return np.asarray(2 * (after - before) / (np.abs(after + before) + 1))


def _all_follow(fitted: np.ndarray, shift: np.ndarray, weight: np.ndarray) -> bool:
    """Whether nearly all the cells that could show the fitted motion do."""
    size = (fitted * fitted).sum(axis=1)
    follows = (fitted * shift).sum(axis=1) > 0.4 * size
    return bool((weight * size) @ follows > _MOVED_SHARE * (weight @ size))
