"""Keeps a grid of cells on the trunk or the head, from sample to sample."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.motion.cells import CellGrid, CellMotion
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.similarity import error_weight, fit_similarity, rim_weights

_SAME_PLACE_IOU = 0.55  # below this, the detector's box is believed over the followed one
_MAX_DETECTION_CYCLE_S = 1.6
# Two boxes are nested when this share of the smaller lies inside the larger, and their IoU is above
# that of sides which differ by a factor of 1.8.
_NESTED_SHARE = 0.9
_NESTED_IOU = 0.3
_MAX_STEADY_LOG_ZOOM = 0.1
# The summed zoom is forgotten in half a minute, or a night's noise would add up to a zoom.
_ZOOM_DECAY_PER_SAMPLE = 0.997
_MIN_HISTORY_S = 3.0  # a grid that is younger than this has no history worth keeping


class Follower:
    """A grid of cells that follows a region by its own measured motion.

    The grid moves by whole pixels. After a move it takes its patch of the same sample again, so no
    motion is lost. The detector's box is used only to notice that the grid has strayed.
    """

    cells: CellGrid
    _corner: np.ndarray
    _total_shift: np.ndarray
    _log_zoom: float

    def __init__(self, box: Box, sample: Sample, side: int, *, fixed: bool = False) -> None:
        """Places `side` x `side` cells on `box`. A `fixed` grid stays where it is put."""
        self._side, self._fixed = side, fixed
        self._place(box, sample)

    @property
    def box(self) -> Box:
        """The box that the grid was placed on, shifted by the motion measured since."""
        return self._initial_box.shifted(self._total_shift)

    def measure(
        self, sample: Sample, box: Box, expected: np.ndarray
    ) -> tuple[CellMotion, np.ndarray] | None:
        """Returns the cells' motion since the previous sample, and the similarity fitted to it.

        `box` is where the detector last saw the region, and `expected` is a guess at the region's
        shift in image pixels.
        """
        cells = self.cells
        if (motion := cells.measure(sample, expected)) is None:
            return None
        fit = fit_similarity(
            cells.model, motion.shift, error_weight(motion.error) * cells.prior_weight
        )
        if not self._fixed:
            self._total_shift += fit[:2]
            self._log_zoom = _ZOOM_DECAY_PER_SAMPLE * self._log_zoom + fit[3] / (cells.box.size / 2)
            corner = self._corner + self._total_shift
            x, y = corner.tolist()
            if max(abs(x - cells.box.x), abs(y - cells.box.y)) >= cells.scale:
                cells.move_to(corner, sample)
        self._detected, is_new_box = box, box != self._detected
        if self._agrees_with(box, sample):
            self._agreed_at = sample.stamp
        # Between detection cycles the detector's box is old, and may be the one that is wrong.
        grace_s = 0 if is_new_box else _MAX_DETECTION_CYCLE_S
        self._has_strayed = sample.stamp - self._agreed_at > grace_s
        return motion, fit

    def reset_if_strayed(self, sample: Sample) -> None:
        """Places a new grid on the detector's box if this one has strayed from it.

        This replaces `cells`, so call it only when the result of `measure` has been used.
        """
        if self._has_strayed:
            self._place(self._detected, sample)

    def _agrees_with(self, detected: Box, sample: Sample) -> bool:
        """Whether the detected box and the followed one are the same region.

        A nested box of another size agrees too, if no zoom was measured: the detector has only
        changed its mind. New cells would lie on other skin than their history came from, so the
        breath would seem to stop in those that showed it, as in an apnea.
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
            and abs(self._log_zoom) < _MAX_STEADY_LOG_ZOOM
            and sample.stamp - self._placed_at > _MIN_HISTORY_S
        )

    def _place(self, box: Box, sample: Sample) -> None:
        self._initial_box = self._detected = box
        self._has_strayed, self._agreed_at = False, sample.stamp
        self._placed_at, self._log_zoom = sample.stamp, 0.0
        self.cells = cells = CellGrid(box, sample.shape, (self._side, self._side))
        self._corner, self._total_shift = np.array([cells.box.x, cells.box.y], float), np.zeros(2)
        if not self._fixed:
            cells.prior_weight = rim_weights(self._side)
        cells.move_to(self._corner, sample)
