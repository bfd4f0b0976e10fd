"""Measures the sub-pixel motion in each cell of a grid."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.motion.lucas_kanade import ShiftFit, as_matrices, damped_solve, fit_shifts
from respiration_ros.motion.robust_fit import LinearModel
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.similarity import similarity_basis, similarity_model

SMALL_SHIFT_PX = 0.05  # up to this, a single Lucas-Kanade fit measures a shift exactly
# The gradient energy that noise alone gives, as a share of the squared difference of two samples.
NOISE_GRADIENT = 0.13
_BLUR = cv2.getGaussianKernel(5, 1.0, cv2.CV_32F)  # a sigma of one shrunk pixel
_SHADING_PX = 9  # anything smoother than this is taken for lighting, not texture
_SEARCH_RADIUS_PX = 10
_MAX_ERROR_PX = 10.0
_MAX_TEXTURE_SNR = 30  # more texture than this gives a cell no more weight
_LOST_SHIFT_PX = 0.5  # a cell is lost if its residual is that of this shift, in shrunk pixels
_OUTLIER_RATIO = 3  # times a running mean
_REDRAWN_RATIO = 2.5  # times the usual residual
_MIN_ALPHA = 0.05  # gives the running means a time constant of 2 s
_LOG_IMPROVEMENT_LIMITS = (-1.5, 0.5)
# These two are in squared grey levels per pixel. The residual has a floor because a codec hides
# noise, which makes faint texture no easier to measure.
_RESIDUAL_FLOOR = 0.01
_MAX_UNCHANGED_DIFFERENCE = 1e-4
_NO_OFFSET = np.zeros(2)
_DIAGONAL = np.array([[1], [0], [1]])  # picks xx and yy from a structure tensor's xx, xy and yy


@dataclass(frozen=True, eq=False)
class CellMotion:
    """How the cells of a grid have moved from one sample to the next."""

    shift: np.ndarray  # cells x 2, in image pixels
    # The fit error of each cell: its residual, as the shift in shrunk pixels that would cause it.
    error: np.ndarray
    residual: np.ndarray  # for each cell, the sum of squares that no shift explains
    squared_difference: np.ndarray  # for each cell, the sum of squares before the fit
    before: np.ndarray  # the grid's smoothed patch at the previous sample
    after: np.ndarray  # the same at this sample
    offset: np.ndarray  # the coarse shift from `before` to `after`, in shrunk pixels


class CellGrid:
    """A grid of cells over a box, with running estimates of each cell's texture and noise.

    The box is shrunk by the whole factor `scale`, and "shrunk pixels" are those of the result. It
    always lies on whole image pixels, since resampling a moving crop would swamp the breathing.
    """

    def __init__(
        self,
        box: Box,
        shape: tuple[int, ...],
        grid: tuple[int, int],
        *,
        cell_px: int = 10,
        tolerated_px: float = 0.6,
    ) -> None:
        """Lays `grid` (columns, rows) over `box`, in a picture of `shape` (height, width).

        Cells are shrunk to about `cell_px` each way. When they share a shift of more than
        `tolerated_px` shrunk pixels, that shift is taken out and the rest is measured again.
        """
        self.grid, self._tolerated_px = grid, tolerated_px
        sizes = np.array([box.width, box.height]) / grid
        limit = np.array(shape[1::-1])
        coarsest = max(1, round(min(np.sqrt(sizes.prod()) / cell_px, sizes.min() / 4)))
        if coarsest > 3:
            coarsest -= coarsest % 2  # even factors shrink faster
        # Cells are an even number of shrunk pixels; take a scale at which they still fill the box.
        for scale in range(coarsest, 0, -1):
            largest = limit // (2 * scale * np.array(grid))
            half_cell = np.minimum(np.maximum((sizes / scale / 2).round(), 2), largest)
            self._cell = 2 * half_cell.astype(int)
            self.scale = scale
            if (self._cell * scale >= 0.86 * sizes).all():
                break
        extent = self._cell * grid * self.scale
        corner = np.clip((box.centre - extent / 2).round(), 0, limit - extent)
        self.box = Box(*map(int, corner), *map(int, extent))
        self.centres = self.cell_centres()
        count = len(self.centres)
        # Each cell measures its response times the true shift. A shift along an edge gives 0.
        self.response = np.zeros((count, 2, 2))
        self._offsets = (self.centres - self.box.centre) / (self.box.size / 2)
        self.model = self._similarity_model()
        self.texture = np.zeros(count)  # the gradient energy over that of noise alone
        self.prior_weight = np.ones(count)  # in fits of the whole grid; set by its owner
        self._detail: np.ndarray | None = None  # the latest patch without its shading
        self._patch = np.empty(0)
        self._cell_px = (int(self._cell[0]), int(self._cell[1]))
        self._cell_pixels = int(self._cell.prod())
        # These are running means of the fields of ShiftFit with the same names.
        self._structure = np.zeros((3, count))
        self._energy, self._residual = np.zeros((2, count))
        self._fit_count = 0

    @property
    def structure_tensor(self) -> np.ndarray:
        """Each cell's structure tensor, scaled to a trace of 1 (cells x 2 x 2)."""
        return np.moveaxis(as_matrices(self._structure) / (self._energy + 1e-12), -1, 0)

    @property
    def cell_size(self) -> np.ndarray:
        """A cell's width and height, in image pixels."""
        return np.asarray(self._cell * self.scale)

    def cell_centres(self, subdivision: int = 1) -> np.ndarray:
        """Returns the centres (cells x 2) in image pixels, row by row.

        Each cell is first divided into `subdivision` parts each way.
        """
        shape = (self.grid[1] * subdivision, self.grid[0] * subdivision)
        rows, columns = np.indices(shape).reshape(2, -1) + 0.5
        return np.c_[columns, rows] * self.cell_size / subdivision + (self.box.x, self.box.y)

    def cell_boxes(self, subdivision: int = 1) -> tuple[Box, ...]:
        """Returns the cells' boxes, in the order of `cell_centres`."""
        return _tiles(self.box, *(self.cell_size // subdivision).tolist())

    def redrawn_share(self, motion: CellMotion) -> float:
        """Returns the share of the cells that changed in a way that no shift explains."""
        is_redrawn = motion.residual > _REDRAWN_RATIO * self._residual
        return float(np.count_nonzero(is_redrawn) / len(is_redrawn))

    def unchanged_share(self, motion: CellMotion) -> float:
        """Returns the share of the cells in which no pixel changed, as when a codec skips them."""
        is_unchanged = motion.squared_difference < _MAX_UNCHANGED_DIFFERENCE * self._cell_pixels
        return float(np.count_nonzero(is_unchanged) / len(is_unchanged))

    def measure(self, sample: Sample, expected: np.ndarray | None = None) -> CellMotion | None:
        """Returns the cells' motion since the previous sample, or None on the first.

        `expected` is a guess at the whole grid's shift (x and y), in image pixels.
        """
        patch_before, detail_before = self._patch, self._detail
        detail = self._take_patch(sample)
        if detail_before is None:
            return None
        offset, fit = self._align_and_fit(detail_before, detail, expected)
        floor = _RESIDUAL_FLOOR * self._cell_pixels if sample.is_integer else 0.0
        residual = fit.residual + floor
        self._update_running_means(fit, residual)
        shift = fit.shift.T if offset is _NO_OFFSET else fit.shift.T + self.response @ offset
        return CellMotion(
            shift=shift * self.scale,
            error=np.minimum(np.sqrt(residual / (self._energy + 1e-12)), _MAX_ERROR_PX),
            residual=residual,
            squared_difference=fit.squared_difference,
            before=patch_before,
            after=self._patch,
            offset=offset,
        )

    def move_to(self, corner: np.ndarray, sample: Sample) -> None:
        """Moves the grid's top left as near to `corner` as the picture allows.

        The next increment is measured from `sample`.
        """
        box = self.box
        limit = (sample.shape[1] - box.width, sample.shape[0] - box.height)
        shift = np.clip(corner.round(), 0, limit) - (box.x, box.y)
        if shift.any() or self._detail is None:
            self.box, self.centres = box.shifted(shift), self.centres + shift
            self._take_patch(sample)

    def _align_and_fit(
        self, before: np.ndarray, after: np.ndarray, expected: np.ndarray | None
    ) -> tuple[np.ndarray, ShiftFit]:
        """Returns the offset that lines the two patches up, and the fit of the shifts that remain.

        The patches are lined up first because a Lucas-Kanade fit is exact only for small shifts.
        """

        def fit_at(offset: np.ndarray) -> ShiftFit:
            aligned = before if offset is _NO_OFFSET else shift_patch(before, offset)
            return fit_shifts(aligned, after, self._cell_px)

        offset = _NO_OFFSET
        if expected is not None and max(map(abs, expected.tolist())) > SMALL_SHIFT_PX * self.scale:
            offset = expected / self.scale
        fit = fit_at(offset)
        if self._has_lost_track(fit):
            candidate = _best_match(before, after)
            if self._fits_better(candidate_fit := fit_at(candidate), fit):
                offset, fit = candidate, candidate_fit
        for _ in range(2):
            if cv2.norm(fit.shift, cv2.NORM_INF) < self._tolerated_px:
                break
            common = self._common_shift(fit)
            if max(map(abs, common.tolist())) < self._tolerated_px:
                break
            candidate = offset + common.clip(-3, 3)
            if not self._fits_better(candidate_fit := fit_at(candidate), fit):
                break
            offset, fit = candidate, candidate_fit
        return offset, fit

    def _take_patch(self, sample: Sample) -> np.ndarray:
        """Keeps the grid's patch of `sample`, smoothed, and returns it without its shading."""
        patch = sample.patch(self.box, self.scale)
        # Subtracting its level lets a 16-bit picture keep its precision in float32.
        level = 0.0 if sample.planes[0].itemsize == 1 else float(patch[0, 0])
        smooth = cv2.sepFilter2D(patch - level if level else patch, -1, _BLUR, _BLUR)
        detail: np.ndarray = smooth - cv2.blur(smooth, (_SHADING_PX, _SHADING_PX))
        self._patch, self._detail = smooth + level if level else smooth, detail
        return detail

    def _similarity_model(self) -> LinearModel:
        """Returns the model of a similarity about the grid's centre."""
        return similarity_model(similarity_basis(self._offsets, self.response).astype(float))

    @property
    def _cell_weights(self) -> np.ndarray:
        return (np.minimum(self.texture, _MAX_TEXTURE_SNR) + 0.1) * self.prior_weight

    def _has_lost_track(self, fit: ShiftFit) -> bool:
        """Whether most of the texture has moved farther than a single fit can measure."""
        lost = fit.residual > _LOST_SHIFT_PX**2 * self._energy + _OUTLIER_RATIO * self._residual
        if self._fit_count <= 2 or not np.count_nonzero(lost):
            return False
        weights = self._cell_weights
        return bool(weights @ lost > 0.5 * weights.sum())

    def _fits_better(self, candidate: ShiftFit, current: ShiftFit) -> bool:
        """Whether `candidate` lowers the cells' residuals, by the sum of their log ratios.

        Texture gives no extra weight here, and a cell that gets worse counts for up to three that
        get better, so that a patterned sleeve does not drag the grid off a plain shirt.
        """
        improvement = np.log((current.residual + 1e-12) / (candidate.residual + 1e-12))
        return bool(self.prior_weight @ improvement.clip(*_LOG_IMPROVEMENT_LIMITS) > 0)

    def _common_shift(self, fit: ShiftFit) -> np.ndarray:
        """Returns the shift that most of the textured cells share, in shrunk pixels."""
        weights = self._cell_weights / (fit.energy + self._energy + 20 * fit.residual + 1e-12)
        xx, xy, yy = (fit.structure @ weights).tolist()
        # The right-hand side is the weighted sum of each structure tensor times its shift.
        products = fit.structure @ (fit.shift * weights).T
        rhs = products[:2, 0] + products[1:, 1]
        return cv2.solve(np.array([[xx + 1e-3, xy], [xy, yy + 1e-3]]), rhs)[1][:, 0]

    def _update_running_means(self, fit: ShiftFit, residual: np.ndarray) -> None:
        """Updates the means of texture and noise. Caps keep a passing hand from changing them."""
        self._fit_count += 1
        alpha = max(1 / self._fit_count, _MIN_ALPHA)
        if self._fit_count == 1:
            self._residual, self._structure, self._energy = residual, fit.structure, fit.energy
        self._residual = self._residual + alpha * (
            np.minimum(residual, _OUTLIER_RATIO * self._residual + 1e-3 * self._energy)
            - self._residual
        )
        capped = np.minimum(
            1, (_OUTLIER_RATIO * self._energy + self._residual) / (fit.energy + 1e-12)
        )
        self._structure = self._structure + alpha * (fit.structure * capped - self._structure)
        self._energy = energy = self._structure[0] + self._structure[2]
        if self._fit_count < 10 or self._fit_count % 10 == 0:
            noise = NOISE_GRADIENT * self._residual + 1e-12
            self.texture = energy / (2 * noise)
            signal = as_matrices(self._structure - np.minimum(noise, energy / 2) * _DIAGONAL)
            self.response = damped_solve(self._structure, energy, signal).T.copy()
            self.model = self._similarity_model()


@lru_cache(maxsize=32)
def _tiles(box: Box, width: int, height: int) -> tuple[Box, ...]:
    rows, columns = range(box.y, box.bottom, height), range(box.x, box.right, width)
    return tuple(Box(x, y, width, height) for y in rows for x in columns)


def _best_match(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Returns the shift in whole pixels by cross-correlation, or zero unless clearly better."""
    reach = min(_SEARCH_RADIUS_PX, min(before.shape) // 4)
    match = cv2.matchTemplate(after, before[reach:-reach, reach:-reach], cv2.TM_CCORR_NORMED)
    _, best, _, location = cv2.minMaxLoc(match)
    return np.array(location, float) - reach if best > match[reach, reach] + 0.1 else np.zeros(2)


def shift_patch(patch: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """Returns `patch` moved by `shift` (x and y, in pixels), interpolated by a windowed sinc.

    OpenCV's own warps would round the shift to a 32nd of a pixel, and blur the patch.
    """
    if not shift.any():
        return patch
    reach = int(np.abs(shift).max()) + 3
    distance = np.arange(-reach, reach + 1) + shift[:, None]
    taps = np.sinc(distance) * np.cos(np.pi / 6 * distance.clip(-3, 3)) ** 2
    across, down = taps / taps.sum(axis=1, keepdims=True)
    return cv2.sepFilter2D(patch, -1, across, down, borderType=cv2.BORDER_REPLICATE)
