"""What is measured of one subject over a window: all that the network gets to see."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

WINDOW_SAMPLES = 320  # 32 s: over two breaths at the slowest rate
TRUNK_SIDE, HEAD_SIDE, HEAT_SIDE = 8, 5, 10  # cells each way
_CELL_SHARES = (np.indices((TRUNK_SIDE,) * 2)[::-1].reshape(2, -1).T + 0.5) / TRUNK_SIDE - 0.5
_TIMED = ("shift", "error", "head", "head_error", "heat", "camera", "scene", "has_frames")


@dataclass(frozen=True, eq=False, kw_only=True)
class Traces:
    """Rows are steps at 10 Hz, oldest first. Motion is each step's change, in image pixels.

    A similarity has four numbers: the shift in x and y, and how far a turn and a zoom move the rim.
    """

    shift: np.ndarray  # steps x trunk cells x 2
    error: np.ndarray  # steps x trunk cells; see CellMotion
    head: np.ndarray  # steps x 4: the head's similarity; zeros without a head
    head_error: np.ndarray  # steps
    heat: np.ndarray  # steps x heat cells, in shares of the patch's contrast; none under light
    camera: np.ndarray  # steps x 4: the background's similarity, about the trunk
    scene: np.ndarray  # steps x 3: SceneMotion's camera_known, redrawn and unchanged
    has_frames: np.ndarray  # steps; False where no frames came

    response: np.ndarray  # trunk cells x 2 x 2: how a true shift shows in each
    structure_tensor: np.ndarray  # trunk cells x 2 x 2; see CellGrid
    usable: np.ndarray  # trunk cells; False where somebody else is
    from_nose: np.ndarray  # heat cells, in face sizes; NaN without a nose
    heat_slope: np.ndarray  # heat cells: the contrast that a pixel's shift would bring
    extent: np.ndarray  # the trunk grid's width and height, in pixels
    shrink: float  # image pixels to one of the trunk grid's
    to_head: np.ndarray  # from the trunk's centre to the head's, in pixels; zeros without a head
    thermal: bool  # known to be; 8-bit grey is not

    def part(self, steps: slice) -> "Traces":
        if steps.indices(len(self.has_frames)) == (0, len(self.has_frames), 1):
            return self
        return replace(self, **{name: getattr(self, name)[steps] for name in _TIMED})

    def since_gap(self, longest: int) -> "Traces":
        """The part after the last gap in the frames that lasted over `longest` steps."""
        edges = np.flatnonzero(np.diff(np.r_[True, self.has_frames, True])).reshape(-1, 2)
        ends = [end for start, end in edges if end - start > longest]
        return self.part(slice(ends[-1], None)) if ends else self

    def newest(self, steps: float) -> "Traces":
        return self.part(slice(int(max(len(self.has_frames) - steps, 0)), None))

    def mirrored(self) -> "Traces":
        """Left for right."""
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
        return float(np.sqrt(self.extent.prod()))

    @property
    def offsets(self) -> np.ndarray:
        """Of each trunk cell from the centre, in half sizes."""
        return cell_offsets(self.extent)


@lru_cache(maxsize=8)
def cells_apart(grid: tuple[int, ...], traces_a_cell: int = 1) -> np.ndarray:
    """Traces x traces: how many cells apart they lie, along the axis where that is more."""
    places = np.indices(grid, np.int16).reshape(2, -1).repeat(traces_a_cell, axis=1)
    return np.asarray(np.abs(places[:, None] - places[..., None]).max(axis=0))


def cell_offsets(extent: np.ndarray) -> np.ndarray:
    return np.asarray(2 * _CELL_SHARES * extent / np.sqrt(extent.prod()), np.float32)
