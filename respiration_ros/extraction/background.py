"""The camera's own motion, from the parts of the picture where nobody is."""

from collections.abc import Sequence

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.extraction.cells import SLIGHT_PX, CellGrid
from respiration_ros.extraction.rigid import fit_rigid, rigid_basis
from respiration_ros.extraction.sample import Sample

_MIN_CELLS = 4
_BARE_TEXTURE = 4.0  # noise on a bare wall reaches about 3, and would pass for shake


class Background:
    def __init__(self, shape: tuple[int, ...]) -> None:
        height, width = shape[:2]
        grid = (min(10, width // 4), min(8, height // 4))
        self._cells = CellGrid(
            Box(0, 0, width, height), shape, grid, cell_px=13, tolerated_px=SLIGHT_PX
        )
        self._free = np.ones(len(self._cells.centres), bool)

    def leave_out(self, bodies: Sequence[Box]) -> None:
        cells = self._cells
        margin = np.array([cells.box.width, cells.box.height]) / cells.grid / 2
        self._free[:] = True
        for body in bodies:
            reach = Box.around(
                np.array([(body.x, body.y) - margin, np.add((body.right, body.bottom), margin)])
            )
            self._free &= ~reach.contains(cells.centres)

    def step(self, sample: Sample) -> np.ndarray:
        """See Surroundings.camera_step. Zero where there is no background to go by."""
        cells = self._cells
        cells.counted = self._free & (cells.texture > _BARE_TEXTURE)
        step = cells.step(sample) if self._free.sum() >= _MIN_CELLS else None
        if step is None or cells.counted.sum() < _MIN_CELLS:
            return np.zeros((2, 3))
        weight = np.minimum(cells.texture, 50) * (cells.counted & step.valid)
        origin = cells.box.centre
        x, y, turn = fit_rigid(
            rigid_basis(cells.centres, cells.response, origin), step.shift, weight, 3
        )
        return np.array([[0, -turn, x + turn * origin[1]], [turn, 0, y - turn * origin[0]]])
