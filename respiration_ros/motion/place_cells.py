"""Measures a place by its own part of the whole picture's cells."""

from collections.abc import Sequence

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.motion.history import HistoryWindow
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.motion.surroundings import SceneMotion
from respiration_ros.motion.traces import TRUNK_SIDE, Traces


def _cells_around(scene: SceneCells, place: Box) -> np.ndarray:
    """The indices of the square of cells that a place is measured by."""
    cells = scene.cells
    first = (place.centre - (cells.box.x, cells.box.y)) / cells.cell_size - TRUNK_SIDE / 2
    left, top = np.clip(first.round(), 0, np.subtract(cells.grid, TRUNK_SIDE)).astype(int)
    every = np.arange(len(cells.centres)).reshape(cells.grid[::-1])
    return every[top : top + TRUNK_SIDE, left : left + TRUNK_SIDE].ravel()


def place_traces(
    scene: SceneCells, steps: HistoryWindow, chosen: np.ndarray | slice, taken: np.ndarray
) -> Traces:
    """Of the `chosen` cells. The history is the whole picture's, so a new place has a past."""
    cells, count = scene.cells, len(steps.change)
    camera, shares, shift, error = scene.columns(steps)
    extent = float(TRUNK_SIDE) * cells.cell_size
    centre = cells.centres[chosen].mean(axis=0)
    return Traces(
        shift=shift[:, chosen],
        error=error[:, chosen],
        head=np.zeros((count, 4), np.float32),
        head_error=np.zeros(count, np.float32),
        heat=np.zeros((count, 0), np.float32),
        camera=SceneMotion(camera.T).camera_at(centre, np.sqrt(extent.prod()) / 2).T,
        scene=shares.copy(),
        has_frames=steps.has_frames,
        response=cells.response[chosen],
        structure_tensor=cells.structure_tensor[chosen],
        usable=~taken[chosen],
        from_nose=np.empty(0),
        heat_slope=np.empty(0),
        extent=extent,
        shrink=cells.scale,
        to_head=np.zeros(2),
        thermal=False,
    )


class PlaceCells:
    def __init__(self, scene: SceneCells, box: Box, others: Sequence[Box] = ()) -> None:
        """The cells that touch `others` are left out."""
        self._scene, self.box, self._others = scene, box, others
        self._chosen = _cells_around(scene, box)

    @property
    def cell_boxes(self) -> list[Box]:
        boxes = self._scene.cells.cell_boxes(1)
        return [boxes[index] for index in self._chosen]

    def traces(self, stamp: float) -> tuple[Traces, HistoryWindow]:
        steps, taken = self._scene.window(stamp), self._scene.covered_by(self._others)
        return place_traces(self._scene, steps, self._chosen, taken), steps
