"""Notices that the cells no longer show what was breathing."""

import cv2
import numpy as np

from respiration_ros.extraction.cells import CellGrid, moved
from respiration_ros.extraction.fused.channels import Channels

_SLACK_PX = 4  # the camera or the person may have shifted this far
_MIN_LIKENESS = 0.55


class Cover:
    """A still cover looks like a held breath, except that the picture has changed."""

    def __init__(self, channels: Channels) -> None:
        self._channels = channels
        self._remembered = [grid.detail for grid in channels.grids]

    def changed(self, channels: Channels) -> np.ndarray:
        """For each measured column."""
        changed = np.ones(channels.measured.stop, bool)
        if channels is not self._channels:
            return changed
        cells = [
            _changed_cells(*pair) for pair in zip(channels.grids, self._remembered, strict=True)
        ]
        changed[channels.motion] = np.repeat(np.concatenate(cells), 2)
        changed[channels.heat] = cells[-1].mean() > 0.4
        return changed


def _changed_cells(grid: CellGrid, remembered: np.ndarray | None) -> np.ndarray:
    if remembered is None or grid.detail is None:
        return np.ones(len(grid.centres), bool)
    padded = cv2.copyMakeBorder(grid.detail, *[_SLACK_PX] * 4, cv2.BORDER_REPLICATE)
    best = cv2.minMaxLoc(cv2.matchTemplate(padded, remembered, cv2.TM_CCORR_NORMED))[3]
    cells = grid.by_cell(np.stack([grid.detail, moved(remembered, np.array(best) - _SLACK_PX)]))
    sums = cells @ cells.transpose(0, 2, 1)
    return sums[:, 0, 1] <= _MIN_LIKENESS * np.sqrt(sums[:, 0, 0] * sums[:, 1, 1])
