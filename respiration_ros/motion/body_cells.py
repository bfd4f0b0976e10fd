"""Measures the cells on one person, or in one watched region, from sample to sample."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.following import Follower
from respiration_ros.motion.heat import HEAT_SUBDIVISION, heat_increments
from respiration_ros.motion.history import History, HistoryWindow
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.similarity import error_weight
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.motion.traces import HEAD_SIDE, HEAT_SIDE, TRUNK_SIDE, Traces

_TRUNK_CELLS = TRUNK_SIDE**2
# The history's columns hold these fields of Traces: shift, error, head, head_error, camera and
# scene. Any heat cells follow them.
_COLUMN_ENDS = np.cumsum([2 * _TRUNK_CELLS, _TRUNK_CELLS, 4, 1, 4, 3])


class BodyCells:
    """The grids on one subject's trunk and head, with the history of what they have measured.

    The grids follow a subject who has a face, and otherwise stay where they are put. Temperature
    is measured too, unless the picture is known to be in visible light.
    """

    def __init__(self, sample: Sample, subject: Subject) -> None:
        """Places the grids on `subject`. The first increment is measured from `sample`."""
        self._has_face, self._modality = bool(subject.face), sample.modality
        self._trunk = Follower(_trunk_of(subject), sample, TRUNK_SIDE, fixed=not subject.face)
        self._has_heat = sample.modality is not Modality.VISIBLE
        # A watched region may be a nose, so it has heat cells too.
        self._head = (
            Follower(subject.face or subject.chest, sample, HEAD_SIDE, fixed=not subject.face)
            if subject.face or self._has_heat
            else None
        )
        self._heat_slope = np.zeros(HEAT_SIDE**2 if self._has_heat else 0)
        self._history = History(_COLUMN_ENDS[-1] + len(self._heat_slope), sample.stamp)
        self._subject, self._others = subject, tuple[Box, ...]()

    @property
    def box(self) -> Box:
        """Where the trunk has been followed to."""
        return self._trunk.box

    @property
    def cell_boxes(self) -> list[Box]:
        """The boxes of the trunk's cells, followed by those of any heat cells."""
        trunk = self._trunk.cells.cell_boxes()
        if self._head and self._has_heat:
            return [*trunk, *self._head.cells.cell_boxes(HEAT_SUBDIVISION)]
        return list(trunk)

    def can_continue(self, sample: Sample, subject: Subject) -> bool:
        """Whether these grids can go on. They cannot once a face or heat has come or gone."""
        has_heat = sample.modality is not Modality.VISIBLE
        return (self._has_face, self._has_heat) == (bool(subject.face), has_heat)

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        """Measures the increments since the previous sample, and adds them to the history."""
        self._subject, self._others = subject, surroundings.others
        scene, box = surroundings.scene, self._trunk.cells.box
        camera = scene.camera_at(box.centre, box.size / 2)
        if (trunk := self._trunk.measure(sample, _trunk_of(subject), camera[:2])) is None:
            return
        motion, similarity = trunk
        head, head_error, heat = self._measure_head(sample, subject, similarity[:2])
        self._trunk.reset_if_strayed(sample)
        columns = [
            motion.shift.ravel(),
            motion.error,
            head,
            np.array([head_error]),
            camera,
            np.array([scene.camera_known, scene.redrawn, scene.unchanged]),
            heat,
        ]
        self._history.add(sample.stamp, np.concatenate(columns, dtype=np.float32))

    def traces(self, stamp: float) -> tuple[Traces, HistoryWindow]:
        """Returns up to WINDOW_S of traces before `stamp`, and the window they come from."""
        window, cells, subject = self._history.window(stamp), self._trunk.cells, self._subject
        shift, error, head, head_error, camera, scene, heat = np.split(
            window.increments, _COLUMN_ENDS, axis=1
        )
        from_nose = np.full(heat.shape[1], np.nan)
        if self._head and self._has_heat:
            centres = self._head.cells.cell_centres(HEAT_SUBDIVISION)
            heat = heat * ~_inside(self._others, centres)
            if subject.nose:
                nose = self._head.box.centre + subject.nose.centre - subject.face.centre
                from_nose = np.linalg.norm(centres - nose, axis=1) / subject.face.size
        to_head = subject.face.centre - _trunk_of(subject).centre if self._has_face else np.zeros(2)
        traces = Traces(
            shift=shift.reshape(len(shift), _TRUNK_CELLS, 2),
            error=error,
            head=head,
            head_error=head_error[:, 0],
            heat=heat,
            camera=camera,
            scene=scene,
            has_frames=window.has_frames,
            response=cells.response,
            structure_tensor=cells.structure_tensor,
            usable=~_inside(self._others, cells.centres),
            from_nose=from_nose,
            heat_slope=self._heat_slope,
            extent=np.array([cells.box.width, cells.box.height], float),
            shrink=cells.scale,
            to_head=to_head,
            thermal=self._modality is Modality.THERMAL,
        )
        return traces, window

    def _measure_head(
        self, sample: Sample, subject: Subject, trunk_shift: np.ndarray
    ) -> tuple[np.ndarray, float, np.ndarray]:
        """Returns the head's similarity, its fit error and the heat increments, or zeros."""
        similarity, error, heat = np.zeros(4), 0.0, np.zeros(len(self._heat_slope))
        box = subject.face or subject.chest
        expected = trunk_shift if self._has_face else np.zeros(2)
        if self._head and (head := self._head.measure(sample, box, expected)):
            motion, fit = head
            if self._has_face:
                weight = error_weight(motion.error) * self._head.cells.prior_weight
                similarity, error = fit, motion.error @ weight / weight.sum()
            if self._has_heat:
                heat, self._heat_slope = heat_increments(self._head.cells, motion)
            self._head.reset_if_strayed(sample)
        return similarity, error, heat


def _trunk_of(subject: Subject) -> Box:
    # When the chest is out of the picture, the collar and the shoulders may still be in it.
    return subject.chest or subject.body


def _inside(boxes: tuple[Box, ...], points: np.ndarray) -> np.ndarray:
    # The empty box keeps the result's shape when there are no others.
    return np.asarray(np.any([box.contains(points) for box in (Box(), *boxes)], axis=0))
