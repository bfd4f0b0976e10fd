"""Measures the traces that `fused` reads in a series of pictures, without running the network."""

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
    """Keeps the recent motion of one subject's cells and of the whole scene's."""

    def __init__(self) -> None:
        self._sampler = Sampler()
        self._scene: SceneCells | None = None
        self._body: BodyCells | None = None
        self.stamp = 0.0  # of the latest sample

    def add(self, picture: Picture, subject: Subject | None, foreground_box: Sequence[Box]) -> None:
        """Measures a picture. The boxes in `foreground_box` are left out of the camera's motion."""
        if (sample := self._sampler.add(picture)) is None:
            return
        self.stamp, self._scene = sample.stamp, self._scene or SceneCells(sample)
        self._scene.set_foreground(foreground_box)
        scene_motion = self._scene.measure(sample)
        if subject and self._body and self._body.can_continue(sample, subject):
            self._body.add(sample, subject, Surroundings(scene_motion))
        else:
            self._body = BodyCells(sample, subject) if subject else None

    def subject_traces(self) -> Traces | None:
        return self._body.traces(self.stamp)[0] if self._body else None

    def moving_regions(self, max_count: int, taken: Sequence[Box] = ()) -> list[Box]:
        """Returns the regions outside `taken` that the search for breathing places would pick."""
        if not (scene := self._scene):
            return []
        return moving_regions(scene, scene.window(self.stamp), scene.covered_by(taken), max_count)

    def place_traces(self, box: Box, taken: Sequence[Box] = ()) -> Traces | None:
        if not self._scene:
            return None
        return PlaceCells(self._scene, box, taken).traces(self.stamp)[0]


def sample_times(traces: Traces, end_s: float) -> np.ndarray:
    """Returns the time at the middle of each sample, in seconds, for traces that end at `end_s`."""
    return end_s - (np.arange(len(traces.has_frames))[::-1] + 0.5) / SAMPLE_RATE_HZ
