"""Keeps a grid of cells on the trunk or the head, from frame to frame."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.motion.cells import CellGrid, CellMotion
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.similarity import fit_similarity, rim_weights, weight_of

_SAME_PLACE_IOU = 0.55  # below this, the detector is believed over the following
_LONGEST_LOOK_S = 1.6
_NESTED_SHARE, _NESTED_IOU = 0.9, 0.3  # of the smaller box inside the larger; sides up to 1.8 times
_STEADY_LOG_ZOOM = 0.1
_ZOOM_KEPT = 0.997  # a step; forgets in half a minute, or a night's noise would add up to a zoom
_PAST_WORTH_KEEPING_S = 3.0


class Follower:
    """The grid moves by whole pixels, and each step is measured across a move, so none is lost."""

    cells: CellGrid
    _corner: np.ndarray
    _travelled: np.ndarray
    _log_zoom: float

    def __init__(self, box: Box, sample: Sample, side: int, *, fixed: bool = False) -> None:
        """The grid has `side` cells each way. A `fixed` one stays where it is put."""
        self._side, self._fixed = side, fixed
        self._place(box, sample)

    @property
    def box(self) -> Box:
        """The region that was given, carried along."""
        return self._aimed_at.shifted(self._travelled)

    def measure(
        self, sample: Sample, box: Box, expected: np.ndarray
    ) -> tuple[CellMotion, np.ndarray] | None:
        """The cells' step, and their similarity fit. `box` is where the detector last saw it."""
        cells = self.cells
        if (step := cells.measure(sample, expected)) is None:
            return None
        fit = fit_similarity(cells.model, step.shift, weight_of(step.error) * cells.counted)
        if not self._fixed:
            self._travelled += fit[:2]
            self._log_zoom = _ZOOM_KEPT * self._log_zoom + fit[3] / (cells.box.size / 2)
            corner = self._corner + self._travelled
            x, y = corner.tolist()
            if max(abs(x - cells.box.x), abs(y - cells.box.y)) >= cells.scale:
                cells.move_to(corner, sample)
        self._detected, is_news = box, box != self._detected
        if self._agrees_with(box, sample):
            self._agreed_at = sample.stamp
        # Between looks the detector's box is old, and may be the one that is wrong.
        self._astray = sample.stamp - self._agreed_at > (0 if is_news else _LONGEST_LOOK_S)
        return step, fit

    def settle(self, sample: Sample) -> None:
        """Comes after a step has been used: goes back to the detector's box if it has strayed."""
        if self._astray:
            self._place(self._detected, sample)

    def _agrees_with(self, detected: Box, sample: Sample) -> bool:
        """Another size, without any zoom, is only the detector's change of mind.

        New cells would lie on other skin than their past did. The breath would seem to stop in
        those that showed it, as in an apnea.
        """
        followed = self.box.clipped(sample.shape)
        if followed == detected:
            return bool(detected)
        if (iou := detected.iou(followed)) >= _SAME_PLACE_IOU:
            return True
        shared, smaller = detected.intersection(followed).area, min(detected.area, followed.area)
        return (
            iou > _NESTED_IOU
            and shared > _NESTED_SHARE * smaller
            and abs(self._log_zoom) < _STEADY_LOG_ZOOM
            and sample.stamp - self._placed_at > _PAST_WORTH_KEEPING_S
        )

    def _place(self, box: Box, sample: Sample) -> None:
        self._aimed_at = self._detected = box
        self._astray, self._agreed_at = False, sample.stamp
        self._placed_at, self._log_zoom = sample.stamp, 0.0
        self.cells = cells = CellGrid(box, sample.shape, (self._side, self._side))
        self._corner, self._travelled = np.array([cells.box.x, cells.box.y], float), np.zeros(2)
        if not self._fixed:
            cells.counted = rim_weights(self._side)
        cells.move_to(self._corner, sample)
