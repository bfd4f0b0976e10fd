"""Measures a place, which is a region that may breathe, by the whole picture's cells around it."""

from collections.abc import Sequence

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.motion.history import HistoryWindow
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.motion.surroundings import SceneMotion
from respiration_ros.motion.traces import TRUNK_SIDE, Traces


def _cells_around(scene: SceneCells, place: Box) -> np.ndarray:
    """Returns the indices of the TRUNK_SIDE x TRUNK_SIDE cells around the place's centre."""
    cells = scene.cells
    first = (place.centre - (cells.box.x, cells.box.y)) / cells.cell_size - TRUNK_SIDE / 2
    left, top = np.clip(first.round(), 0, np.subtract(cells.grid, TRUNK_SIDE)).astype(int)
    indices = np.arange(len(cells.centres)).reshape(cells.grid[::-1])
    return indices[top : top + TRUNK_SIDE, left : left + TRUNK_SIDE].ravel()


def place_traces(
    scene: SceneCells, window: HistoryWindow, chosen: np.ndarray | slice, taken: np.ndarray
) -> Traces:
    """Returns the traces of the `chosen` cells of the whole picture, over `window`.

    `taken` marks, among all the cells, those that are somebody else's and so not usable.
    """
    cells, count = scene.cells, len(window.increments)
    camera, scene_state, shift, error = scene.unpack(window)
    extent = float(TRUNK_SIDE) * cells.cell_size
    centre = cells.centres[chosen].mean(axis=0)
    return Traces(
        shift=shift[:, chosen],
        error=error[:, chosen],
        head=np.zeros((count, 4), np.float32),
        head_error=np.zeros(count, np.float32),
        heat=np.zeros((count, 0), np.float32),
        camera=SceneMotion(camera.T).camera_at(centre, np.sqrt(extent.prod()) / 2).T,
        scene=scene_state.copy(),
        has_frames=window.has_frames,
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
    """A square of the whole picture's cells, which stands in for the grid on a trunk.

    It shares the whole picture's history, so a place that has just been found already has a past.
    """

    def __init__(self, scene: SceneCells, box: Box, others: Sequence[Box] = ()) -> None:
        """Chooses the cells around `box`. Those that touch any of `others` are left out."""
        self._scene, self.box, self._others = scene, box, others
        self._chosen = _cells_around(scene, box)

    @property
    def cell_boxes(self) -> list[Box]:
        boxes = self._scene.cells.cell_boxes()
        return [boxes[index] for index in self._chosen]

    def traces(self, stamp: float) -> tuple[Traces, HistoryWindow]:
        """Returns up to WINDOW_S of traces before `stamp`, and the window they come from."""
        window, taken = self._scene.window(stamp), self._scene.covered_by(self._others)
        return place_traces(self._scene, window, self._chosen, taken), window
