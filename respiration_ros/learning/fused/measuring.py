"""Measures the cells of `fused` in a run of pictures, without reading them."""

from collections.abc import Sequence

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import SAMPLE_RATE_HZ
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Subject
from respiration_ros.motion.body_cells import BodyCells
from respiration_ros.motion.place_cells import PlaceCells
from respiration_ros.motion.sampler import Sampler
from respiration_ros.motion.scene_cells import SceneCells
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.motion.traces import Traces
from respiration_ros.waveform.moving_regions import moving_regions


class TraceRecorder:
    def __init__(self) -> None:
        self._sampler = Sampler()
        self._scene: SceneCells | None = None
        self._body: BodyCells | None = None
        self.stamp = 0.0  # of the latest sample

    def add(self, picture: Picture, subject: Subject | None, not_background: Sequence[Box]) -> None:
        if (sample := self._sampler.add(picture)) is None:
            return
        self.stamp, self._scene = sample.stamp, self._scene or SceneCells(sample)
        self._scene.leave_out(not_background)
        step = self._scene.measure(sample)
        if subject and self._body and self._body.suits(sample, subject):
            self._body.add(sample, subject, Surroundings(step))
        else:
            self._body = BodyCells(sample, subject) if subject else None

    def of_subject(self) -> Traces | None:
        return self._body.traces(self.stamp)[0] if self._body else None

    def moving_regions(self, most: int, taken: Sequence[Box] = ()) -> list[Box]:
        if not (scene := self._scene):
            return []
        return moving_regions(scene, scene.window(self.stamp), scene.covered_by(taken), most)

    def of_place(self, box: Box, taken: Sequence[Box] = ()) -> Traces | None:
        if not self._scene:
            return None
        return PlaceCells(self._scene, box, taken).traces(self.stamp)[0]


def step_times(traces: Traces, end_s: float) -> np.ndarray:
    """The middle of each step."""
    return end_s - (np.arange(len(traces.has_frames))[::-1] + 0.5) / SAMPLE_RATE_HZ
