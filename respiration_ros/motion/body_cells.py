"""Measures one person's or one watched region's cells, step by step."""

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.following import Follower
from respiration_ros.motion.heat import SPLIT, heat_change
from respiration_ros.motion.history import History, HistoryWindow
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.similarity import weight_of
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.motion.traces import HEAD_SIDE, HEAT_SIDE, TRUNK_SIDE, Traces

_CELLS = TRUNK_SIDE**2
# The history's columns: shift, error, head, head error, camera, scene and heat.
_ENDS = np.cumsum([2 * _CELLS, _CELLS, 4, 1, 4, 3])


class BodyCells:
    def __init__(self, sample: Sample, subject: Subject) -> None:
        self._has_face, self._modality = bool(subject.face), sample.modality
        self._trunk = Follower(_trunk_of(subject), sample, TRUNK_SIDE, fixed=not subject.face)
        self._heated = sample.modality is not Modality.VISIBLE
        # A watched region may be a nose, so it has heat cells too.
        self._head = (
            Follower(subject.face or subject.chest, sample, HEAD_SIDE, fixed=not subject.face)
            if subject.face or self._heated
            else None
        )
        self._heat_slope = np.zeros(HEAT_SIDE**2 * self._heated)
        self._history = History(_ENDS[-1] + len(self._heat_slope), sample.stamp)
        self._subject, self._others = subject, tuple[Box, ...]()

    @property
    def box(self) -> Box:
        return self._trunk.box

    @property
    def cell_boxes(self) -> list[Box]:
        """The trunk's, and then the heat cells."""
        heat = self._head.cells.cell_boxes(SPLIT) if self._head and self._heated else ()
        return [*self._trunk.cells.cell_boxes(1), *heat]

    def suits(self, sample: Sample, subject: Subject) -> bool:
        heated = sample.modality is not Modality.VISIBLE
        return (self._has_face, self._heated) == (bool(subject.face), heated)

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        self._subject, self._others = subject, surroundings.others
        scene, box = surroundings.scene, self._trunk.cells.box
        camera = scene.camera_at(box.centre, box.size / 2)
        if (trunk := self._trunk.measure(sample, _trunk_of(subject), camera[:2])) is None:
            return
        head_fit, head_error, heat = np.zeros(4), 0.0, np.zeros(len(self._heat_slope))
        face = subject.face or subject.chest
        if self._head and (head := self._head.measure(sample, face, trunk[1][:2] * self._has_face)):
            if self._has_face:
                weight = weight_of(head[0].error) * self._head.cells.counted
                head_fit, head_error = head[1], head[0].error @ weight / weight.sum()
            if self._heated:
                heat, self._heat_slope = heat_change(self._head.cells, head[0])
            self._head.settle(sample)
        self._trunk.settle(sample)
        row = [trunk[0].shift.ravel(), trunk[0].error, head_fit, np.array([head_error]), camera]
        row += [np.array([scene.camera_known, scene.redrawn, scene.unchanged]), heat]
        self._history.add(sample.stamp, np.concatenate(row, dtype=np.float32))

    def traces(self, stamp: float) -> tuple[Traces, HistoryWindow]:
        steps, cells, subject = self._history.window(stamp), self._trunk.cells, self._subject
        shift, error, head, head_error, camera, scene, heat = np.split(steps.change, _ENDS, axis=1)
        from_nose = np.full(heat.shape[1], np.nan)
        if self._head and self._heated:
            centres = self._head.cells.cell_centres(SPLIT)
            heat = heat * ~_inside(self._others, centres)
            if subject.nose:
                nose = self._head.box.centre + subject.nose.centre - subject.face.centre
                from_nose = np.linalg.norm(centres - nose, axis=1) / subject.face.size
        traces = Traces(
            shift=shift.reshape(len(shift), _CELLS, 2),
            error=error,
            head=head,
            head_error=head_error[:, 0],
            heat=heat,
            camera=camera,
            scene=scene,
            has_frames=steps.has_frames,
            response=cells.response,
            structure_tensor=cells.structure_tensor,
            usable=~_inside(self._others, cells.centres),
            from_nose=from_nose,
            heat_slope=self._heat_slope,
            extent=np.array([cells.box.width, cells.box.height], float),
            shrink=cells.scale,
            to_head=(subject.face.centre - _trunk_of(subject).centre) * self._has_face,
            thermal=self._modality is Modality.THERMAL,
        )
        return traces, steps


def _trunk_of(subject: Subject) -> Box:
    """With the chest out of the picture, the collar and the shoulders may still be in it."""
    return subject.chest or subject.body


def _inside(boxes: tuple[Box, ...], points: np.ndarray) -> np.ndarray:
    return np.asarray(np.any([box.contains(points) for box in (Box(), *boxes)], axis=0))
