"""Sub-pixel motion in each cell of a grid."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.motion.lucas_kanade import ShiftFit, as_matrices, damped_solve, fit_shifts
from respiration_ros.motion.robust_fit import (
    LinearModel,
)
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.similarity import similarity_basis, similarity_model

SLIGHT_PX = 0.05  # a shift that one step measures exactly
_BLUR = cv2.getGaussianKernel(5, 1.0, cv2.CV_32F)  # a sigma of one shrunk pixel
_SHADING_PX = 9  # anything smoother is lighting, not texture
_SEARCHED_PX = 10
_WORST_ERROR_PX = 10.0
_MAX_TEXTURE_SNR = 30  # no cell weighs more than one with this much texture over its noise
_LOST_SHIFT_PX = 0.5  # shrunk pixels; a residual like that of such a shift means a lost cell
_OUTLIER = 3  # times a running mean
_REDRAWN = 2.5  # times the usual residual
_MIN_ALPHA = 0.05  # the running means have a time constant of 2 s
_LOG_GAIN_LIMITS = (-1.5, 0.5)
# Squared grey levels a pixel. A codec hides noise, but faint texture is no better for that.
_LEAST_RESIDUAL, _UNCHANGED = 0.01, 1e-4
# Gradient energy that noise alone gives, as a share of the squared difference of two samples.
NOISE_GRADIENT = 0.13
_NO_OFFSET = np.zeros(2)
_DIAGONAL = np.array([[1], [0], [1]])  # of a structure tensor


@dataclass(frozen=True, eq=False)
class CellMotion:
    shift: np.ndarray  # cells x 2, in image pixels
    error: np.ndarray  # what no shift explains, as the shift in shrunk pixels that would cause it
    residual: np.ndarray  # the same, as a sum of squares
    change: np.ndarray  # the sum of squares before the fit
    before: np.ndarray  # the patch at the previous sample
    after: np.ndarray
    offset: np.ndarray  # from the one to the other, roughly, in shrunk pixels


class CellGrid:
    """The crop lies on whole pixels: resampling a moving one would swamp the breathing."""

    def __init__(
        self,
        box: Box,
        shape: tuple[int, ...],
        grid: tuple[int, int],
        *,
        cell_px: int = 10,
        tolerated_px: float = 0.6,
    ) -> None:
        """`grid` is columns and rows; `cell_px` is about the size that cells are shrunk to.

        A shift beyond `tolerated_px` shrunk pixels is taken out and measured again.
        """
        self.grid, self._tolerated_px = grid, tolerated_px
        sizes = np.array([box.width, box.height]) / grid
        room = np.array(shape[1::-1])
        coarsest = max(1, round(min(np.sqrt(sizes.prod()) / cell_px, sizes.min() / 4)))
        # Cells are an even number of shrunk pixels; take a scale at which they still fill the box.
        for scale in range(coarsest - coarsest % 2 * (coarsest > 3), 0, -1):
            largest = room // (2 * scale * np.array(grid))
            halves = np.minimum(np.maximum((sizes / scale / 2).round(), 2), largest)
            self._cell = 2 * halves.astype(int)
            self.scale = scale
            if (self._cell * scale >= 0.86 * sizes).all():
                break
        extent = self._cell * grid * self.scale
        corner = np.clip((box.centre - extent / 2).round(), 0, room - extent)
        self.box = Box(*map(int, corner), *map(int, extent))
        self.centres = self.cell_centres(1)
        count = len(self.centres)
        # How a true shift shows in each cell: along an edge, for one, it does not.
        self.response = np.zeros((count, 2, 2))
        self._offsets = (self.centres - self.box.centre) / (self.box.size / 2)
        self.model = self._similarity_model()
        self.texture = np.zeros(count)  # gradient energy over that of noise
        self.counted = np.ones(count)  # how much, toward the whole grid's shift
        self.detail: np.ndarray | None = None
        self._patch = np.empty(0)
        self._cell_px = (int(self._cell[0]), int(self._cell[1]))
        self._cell_pixels = int(self._cell.prod())
        # Running means of the fits' fields.
        self._structure = np.zeros((3, count))
        self._energy, self._residual = np.zeros((2, count))
        self._steps = 0

    @property
    def structure_tensor(self) -> np.ndarray:
        """Cells x 2 x 2: the structure tensor over its trace, which says how the texture runs."""
        return np.moveaxis(as_matrices(self._structure) / (self._energy + 1e-12), -1, 0)

    @property
    def cell_size(self) -> np.ndarray:
        """Width and height, in image pixels."""
        return np.asarray(self._cell * self.scale)

    def cell_centres(self, split: int) -> np.ndarray:
        """In image pixels, row by row, with each cell split in `split` each way."""
        rows, columns = (
            np.indices((self.grid[1] * split, self.grid[0] * split)).reshape(2, -1) + 0.5
        )
        return np.c_[columns, rows] * self.cell_size / split + (self.box.x, self.box.y)

    def cell_boxes(self, split: int) -> tuple[Box, ...]:
        return _tiles(self.box, *(self.cell_size // split).tolist())

    def redrawn_share(self, step: CellMotion) -> float:
        """Of the cells, that changed in a way that no shift explains."""
        return float(np.count_nonzero(step.residual > _REDRAWN * self._residual) / len(step.error))

    def unchanged_share(self, step: CellMotion) -> float:
        """Of the cells, in which no pixel differs, as where a codec has skipped a block."""
        return float(
            np.count_nonzero(step.change < _UNCHANGED * self._cell_pixels) / len(step.error)
        )

    def measure(self, sample: Sample, expected: np.ndarray | None = None) -> CellMotion | None:
        """None on the first sample. `expected` is the whole grid's shift, in image pixels."""
        before, earlier = self._patch, self.detail
        detail = self._cut(sample)
        if earlier is None:
            return None

        # One step is exact only for small shifts, so the two are lined up first.
        offset = _NO_OFFSET
        if expected is not None and max(map(abs, expected.tolist())) > SLIGHT_PX * self.scale:
            offset = expected / self.scale

        def fit_at(offset: np.ndarray) -> ShiftFit:
            aligned = earlier if offset is _NO_OFFSET else moved(earlier, offset)
            return fit_shifts(aligned, detail, self._cell_px)

        fit = fit_at(offset)
        if self._has_lost_track(fit):
            tried = _best_match(earlier, detail)
            if self._fits_better(other := fit_at(tried), fit):
                offset, fit = tried, other
        for _ in range(2):
            if cv2.norm(fit.shift, cv2.NORM_INF) < self._tolerated_px:
                break
            common = self._common_shift(fit)
            if max(map(abs, common.tolist())) < self._tolerated_px:
                break
            tried = offset + common.clip(-3, 3)
            if not self._fits_better(other := fit_at(tried), fit):
                break
            offset, fit = tried, other

        whole_numbers = sample.planes[0].dtype.kind != "f"
        residual = fit.residual + whole_numbers * _LEAST_RESIDUAL * self._cell_pixels
        self._update_running_means(fit, residual)
        shift = fit.shift.T if offset is _NO_OFFSET else fit.shift.T + self.response @ offset
        return CellMotion(
            shift=shift * self.scale,
            error=np.minimum(np.sqrt(residual / (self._energy + 1e-12)), _WORST_ERROR_PX),
            residual=residual,
            change=fit.change,
            before=before,
            after=self._patch,
            offset=offset,
        )

    def move_to(self, corner: np.ndarray, sample: Sample) -> None:
        """As near as the picture allows. The next step is measured from `sample`."""
        box = self.box
        room = (sample.shape[1] - box.width, sample.shape[0] - box.height)
        shift = np.clip(corner.round(), 0, room) - (box.x, box.y)
        if shift.any() or self.detail is None:
            self.box, self.centres = box.shifted(shift), self.centres + shift
            self._cut(sample)

    def _cut(self, sample: Sample) -> np.ndarray:
        patch = sample.patch(self.box, self.scale)
        # Without its level, a 16-bit picture keeps its precision in float32.
        level = 0.0 if sample.planes[0].itemsize == 1 else float(patch[0, 0])
        smooth = cv2.sepFilter2D(patch - level if level else patch, -1, _BLUR, _BLUR)
        detail: np.ndarray = smooth - cv2.blur(smooth, (_SHADING_PX, _SHADING_PX))
        self._patch, self.detail = smooth + level if level else smooth, detail
        return detail

    def _similarity_model(self) -> LinearModel:
        """About the grid's middle."""
        return similarity_model(similarity_basis(self._offsets, self.response).astype(float))

    @property
    def _cell_weights(self) -> np.ndarray:
        return (np.minimum(self.texture, _MAX_TEXTURE_SNR) + 0.1) * self.counted

    def _has_lost_track(self, fit: ShiftFit) -> bool:
        """Most of the texture has moved farther than one step can reach."""
        lost = fit.residual > _LOST_SHIFT_PX**2 * self._energy + _OUTLIER * self._residual
        if self._steps <= 2 or not np.count_nonzero(lost):
            return False
        weights = self._cell_weights
        return bool(weights @ lost > 0.5 * weights.sum())

    def _fits_better(self, candidate: ShiftFit, current: ShiftFit) -> bool:
        """Sums each cell's log ratio of the residuals, whatever its texture.

        A cell that gets worse counts for up to three that get better, so that a sleeve does not
        drag a plain shirt along.
        """
        gain = np.log((current.residual + 1e-12) / (candidate.residual + 1e-12))
        return bool(self.counted @ gain.clip(*_LOG_GAIN_LIMITS) > 0)

    def _common_shift(self, fit: ShiftFit) -> np.ndarray:
        """The shift that most of the textured cells share."""
        weights = self._cell_weights / (fit.energy + self._energy + 20 * fit.residual + 1e-12)
        xx, xy, yy = (fit.structure @ weights).tolist()
        # Each row of the structure tensor, times the weighted shift in x and in y.
        products = fit.structure @ (fit.shift * weights).T
        rhs = products[:2, 0] + products[1:, 1]
        return cv2.solve(np.array([[xx + 1e-3, xy], [xy, yy + 1e-3]]), rhs)[1][:, 0]

    def _update_running_means(self, fit: ShiftFit, residual: np.ndarray) -> None:
        """Exponential means of texture and noise, capped so that a passing hand changes little."""
        self._steps += 1
        alpha = max(1 / self._steps, _MIN_ALPHA)
        if self._steps == 1:
            self._residual, self._structure, self._energy = residual, fit.structure, fit.energy
        self._residual = self._residual + alpha * (
            np.minimum(residual, _OUTLIER * self._residual + 1e-3 * self._energy) - self._residual
        )
        capped = np.minimum(1, (_OUTLIER * self._energy + self._residual) / (fit.energy + 1e-12))
        self._structure = self._structure + alpha * (fit.structure * capped - self._structure)
        self._energy = energy = self._structure[0] + self._structure[2]
        if self._steps < 10 or self._steps % 10 == 0:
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
    """The shift in whole pixels, by cross-correlation."""
    reach = min(_SEARCHED_PX, min(before.shape) // 4)
    match = cv2.matchTemplate(after, before[reach:-reach, reach:-reach], cv2.TM_CCORR_NORMED)
    _, best, _, place = cv2.minMaxLoc(match)
    return (np.array(place, float) - reach) * (best > match[reach, reach] + 0.1)


def moved(patch: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """By a windowed sinc: OpenCV's own warps round a shift to a 32nd of a pixel, and blur."""
    if not shift.any():
        return patch
    reach = int(np.abs(shift).max()) + 3
    at = np.arange(-reach, reach + 1) + shift[:, None]
    taps = np.sinc(at) * np.cos(np.pi / 6 * at.clip(-3, 3)) ** 2
    across, down = taps / taps.sum(axis=1, keepdims=True)
    return cv2.sepFilter2D(patch, -1, across, down, borderType=cv2.BORDER_REPLICATE)
