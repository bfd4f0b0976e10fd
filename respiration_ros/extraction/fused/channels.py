"""One subject's cells, laid out as the columns of one table."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.records import Modality, Subject
from respiration_ros.extraction.cells import CellGrid
from respiration_ros.extraction.fused.heat import SPLIT, heat_step
from respiration_ros.extraction.method import Surroundings
from respiration_ros.extraction.rigid import rigid_basis
from respiration_ros.extraction.sample import Sample

_NOSE_REACH = 0.45  # of the face's size: takes in the mouth and a mask, and a misplaced nose


@dataclass(frozen=True)
class Layout:
    """Two subjects' tables compare column for column only if their layouts are equal."""

    chest: tuple[int, int] | None
    face: tuple[int, int] | None
    heat: bool

    @staticmethod
    def of(subject: Subject, sample: Sample) -> "Layout":
        def grid(box: Box, most: int) -> tuple[int, int] | None:
            box = box.clipped(sample.shape)
            columns, rows = (min(max(side // 4, 2), most) for side in (box.width, box.height))
            return (columns, rows) if box else None

        return Layout(
            grid(subject.chest, 6 if subject.face else 8),
            grid(subject.face, 5),
            sample.modality is not Modality.VISIBLE,
        )

    def suits(self, other: "Layout") -> bool:
        """A region that has only changed size keeps its grid, and so its history."""
        return (bool(self.chest), bool(self.face), self.heat) == (
            bool(other.chest),
            bool(other.face),
            other.heat,
        )


class Channels:
    """Columns: x and y of each chest cell, then of each face cell; heat cells; camera; light."""

    def __init__(self, layout: Layout, subject: Subject, shape: tuple[int, ...]) -> None:
        self.layout, self.subject = layout, subject
        self.chest = CellGrid(subject.chest, shape, layout.chest) if layout.chest else None
        self.face = CellGrid(subject.face, shape, layout.face) if layout.face else None
        self.grids = [grid for grid in (self.chest, self.face) if grid]
        self.centres = np.concatenate([grid.centres for grid in self.grids])
        self.on_chest = np.arange(len(self.centres)) < (
            len(self.chest.centres) if self.chest else 0
        )
        self.size_px = 2.2 * subject.face.size if subject.face else subject.chest.size
        towards_head = (
            subject.face.centre - subject.chest.centre
            if subject.face and subject.chest
            else np.array([0, -1.0])
        )
        self.up = towards_head / (np.linalg.norm(towards_head) + 1e-9)
        self.sideways = self.up[::-1] * (1, -1)

        # Heat is read on the face, or on a watched region, which may be a nose.
        self._heated = self.grids[-1] if layout.heat else None
        self._heat_centres = self._heated.cell_centres(SPLIT) if self._heated else np.empty((0, 2))
        self._near_nose = np.ones(len(self._heat_centres), bool)
        if subject.nose:
            self._near_nose = (
                np.linalg.norm(self._heat_centres - subject.nose.centre, axis=1)
                < _NOSE_REACH * subject.face.size
            )
        self.heat_slope = np.zeros(len(self._heat_centres))

        self.motion = slice(0, 2 * len(self.centres))
        self.heat = slice(self.motion.stop, self.motion.stop + len(self._heat_centres))
        self.measured = slice(0, self.heat.stop)
        self.camera = slice(self.heat.stop, self.heat.stop + 3)
        self.light = self.camera.stop
        self.count = self.light + 1
        self.origin = self.centres.mean(axis=0)
        offsets = [
            np.abs(g.centres - g.box.centre) / (g.box.width, g.box.height) for g in self.grids
        ]
        self._inner = np.where(np.concatenate(offsets).max(axis=1) < 0.35, 1.0, 0.05)

    @property
    def response(self) -> np.ndarray:
        return np.concatenate([grid.response for grid in self.grids])

    @property
    def texture(self) -> np.ndarray:
        return np.concatenate([grid.texture for grid in self.grids])

    @property
    def clarity(self) -> np.ndarray:
        """The texture as a weight, capped so that a few sharp edges do not outvote the rest."""
        return np.minimum(self.texture, 30)

    @property
    def rigid_basis(self) -> np.ndarray:
        return rigid_basis(self.centres, self.response, self.origin)

    @property
    def rigid_weight(self) -> np.ndarray:
        """Outer cells also see the background, so that even a statue would seem to bend."""
        return self.clarity * (self._inner if self.face else 1.0)

    @property
    def fidgets(self) -> np.ndarray:
        """Five rows of motion columns: the body's lean and turn, and the head's own moves."""
        basis = self.rigid_basis
        head = basis * ~self.on_chest[:, None, None]
        lean = basis[..., :2] @ self.sideways
        return np.dstack([lean, basis[..., 2], head]).reshape(-1, 5).T

    def boxes(self, columns: np.ndarray) -> tuple[Box, ...]:
        """The cells that these measured columns belong to."""
        every = [box for grid in self.grids for box in grid.cell_boxes(1) for _ in "xy"]
        every += self._heated.cell_boxes(SPLIT) if self._heated and columns[self.heat].any() else []
        return tuple(dict.fromkeys(every[column] for column in np.flatnonzero(columns)))

    def unobstructed(self, others: tuple[Box, ...]) -> np.ndarray:
        """The measured columns that are this subject's alone."""
        centres = np.r_[np.repeat(self.centres, 2, axis=0), self._heat_centres]
        return ~np.any([other.contains(centres) for other in (Box(), *others)], axis=0)

    def usable(self, others: tuple[Box, ...]) -> np.ndarray:
        """The unobstructed columns that have something to show."""
        return np.r_[np.repeat(self.texture > 2.5, 2), self._near_nose] & self.unobstructed(others)

    def read(self, sample: Sample, surroundings: Surroundings) -> tuple[np.ndarray, np.ndarray]:
        """Each column's change since the sample before, and whether it could be measured."""
        change, valid = np.zeros(self.count, np.float32), np.zeros(self.count, bool)
        camera = surroundings.camera_step
        read = [grid.step(sample, camera @ (*grid.box.centre, 1)) for grid in self.grids]
        steps = [step for step in read if step]
        if not steps:
            return change, valid
        change[self.motion] = np.concatenate([step.shift for step in steps]).ravel()
        valid[:] = True
        valid[self.motion] = np.repeat(np.concatenate([step.valid for step in steps]), 2)
        if self._heated:
            change[self.heat], self.heat_slope = heat_step(self._heated, steps[-1])
            # A warming nostril spoils its own cell's fit, so only the patch as a whole is judged.
            valid[self.heat] = steps[-1].valid.mean() > 0.7
        change[self.camera] = *(camera @ (*self.origin, 1)), camera[1, 0]
        before, after = steps[0].before, steps[0].after
        change[self.light] = (after - before).mean() / (np.ptp(after) + 1e-6)
        return change, valid
