"""What is measured of one subject over a window. The network's inputs are made from it alone."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

WINDOW_SAMPLES = 320  # 32 s: over two breaths at the slowest rate
TRUNK_SIDE, HEAD_SIDE, HEAT_SIDE = 8, 5, 10  # cells each way
_UNIT_OFFSETS = (np.indices((TRUNK_SIDE,) * 2)[::-1].reshape(2, -1).T + 0.5) / TRUNK_SIDE - 0.5
_PER_SAMPLE_FIELDS = (
    "shift",
    "error",
    "head",
    "head_error",
    "heat",
    "camera",
    "scene",
    "has_frames",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Traces:
    """The increments of one subject's cells over a window, and what is known of those cells.

    The first axis of the first eight fields is samples at 10 Hz, oldest first. Motion is the
    increment since the previous sample, in image pixels. A similarity has four numbers: the shift
    in x and y, and how far a turn and a zoom move the grid's rim. Cells go row by row.
    """

    shift: np.ndarray  # samples x trunk cells x 2
    error: np.ndarray  # samples x trunk cells: the fit error; see CellMotion
    head: np.ndarray  # samples x 4: the head's similarity; zeros without a head
    head_error: np.ndarray  # samples: the mean fit error of the head's cells
    # Samples x heat cells, in shares of the patch's contrast. Visible light gives no heat cells.
    heat: np.ndarray
    camera: np.ndarray  # samples x 4: the background's similarity, about the trunk
    scene: np.ndarray  # samples x 3: SceneMotion's camera_known, redrawn and unchanged
    has_frames: np.ndarray  # samples; False where no frames came

    response: np.ndarray  # trunk cells x 2 x 2: maps a true shift to the measured one
    structure_tensor: np.ndarray  # trunk cells x 2 x 2; see CellGrid
    usable: np.ndarray  # trunk cells; False where somebody else is
    from_nose: np.ndarray  # heat cells: the distance to the nose in face sizes; NaN without a nose
    heat_slope: np.ndarray  # heat cells: the change in `heat` that a pixel's shift would bring
    extent: np.ndarray  # the trunk grid's width and height, in pixels
    shrink: float  # image pixels per shrunk pixel of the trunk's grid
    to_head: np.ndarray  # from the trunk's centre to the head's, in pixels; zeros without a head
    thermal: bool  # whether the picture is known to be thermal, which 8-bit grey is not

    def part(self, samples: slice) -> "Traces":
        """Returns the traces of these samples only."""
        if samples.indices(len(self.has_frames)) == (0, len(self.has_frames), 1):
            return self
        return replace(self, **{name: getattr(self, name)[samples] for name in _PER_SAMPLE_FIELDS})

    def since_gap(self, max_gap_samples: int) -> "Traces":
        """Returns the part after the last gap in the frames that was over `max_gap_samples`."""
        gaps = np.flatnonzero(np.diff(np.r_[True, self.has_frames, True])).reshape(-1, 2)
        ends = [end for start, end in gaps if end - start > max_gap_samples]
        return self.part(slice(ends[-1], None)) if ends else self

    def newest(self, count: float) -> "Traces":
        """Returns the newest `count` samples. The count may be zero or infinite."""
        return self.part(slice(int(max(len(self.has_frames) - count, 0)), None))

    def mirrored(self) -> "Traces":
        """Returns the traces with the motion mirrored left for right. Heat is left as it is."""
        order = np.arange(TRUNK_SIDE**2).reshape(TRUNK_SIDE, -1)[:, ::-1].ravel()
        vector, similarity = np.array([-1, 1], np.float32), np.array([-1, 1, -1, 1], np.float32)
        return replace(
            self,
            shift=self.shift[:, order] * vector,
            error=self.error[:, order],
            head=self.head * similarity,
            camera=self.camera * similarity,
            response=self.response[order] * np.outer(vector, vector),
            structure_tensor=self.structure_tensor[order] * np.outer(vector, vector),
            usable=self.usable[order],
            to_head=self.to_head * vector,
        )

    @property
    def redrawn(self) -> np.ndarray:
        return self.scene[:, 1]

    @property
    def unchanged(self) -> np.ndarray:
        return self.scene[:, 2]

    @property
    def size_px(self) -> float:
        """The side of a square with the area of the trunk's grid."""
        return float(np.sqrt(self.extent.prod()))

    @property
    def offsets(self) -> np.ndarray:
        """Each trunk cell's position from the centre (cells x 2), in halves of `size_px`."""
        return cell_offsets(self.extent)


@lru_cache(maxsize=8)
def cell_distances(grid: tuple[int, ...], channels_per_cell: int = 1) -> np.ndarray:
    """Returns the Chebyshev distances between channels (channels x channels), in cells.

    `grid` is rows and columns, and each cell's channels come one after the other.
    """
    positions = np.indices(grid, np.int16).reshape(2, -1).repeat(channels_per_cell, axis=1)
    return np.asarray(np.abs(positions[:, None] - positions[..., None]).max(axis=0))


def cell_offsets(extent: np.ndarray) -> np.ndarray:
    """Returns `Traces.offsets` for a trunk grid whose width and height are `extent`."""
    return np.asarray(2 * _UNIT_OFFSETS * extent / np.sqrt(extent.prod()), np.float32)
