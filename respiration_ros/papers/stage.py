"""Runs the papers' methods beside `fused`, on the same samples and tracks."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from respiration_ros.core.config.methods import DEFAULT_METHOD, traits_of
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.subjects import Subjects
from respiration_ros.core.records.tracks import Tracks
from respiration_ros.motion.sample import Sample
from respiration_ros.papers.anchors import anchored
from respiration_ros.papers.catalogue import METHODS
from respiration_ros.papers.method import Method
from respiration_ros.papers.supervision import supervised
from respiration_ros.waveform.stage import WaveformStage, is_in_picture


class PaperStage(WaveformStage):
    """A WaveformStage that also keeps an instance of each chosen method for each subject."""

    def __init__(self, settings: Settings, methods: Sequence[str]) -> None:
        """`methods` names those to report, which may include `fused`.

        `settings.weights` is for `fused` only if it is the one among them that has weights.
        """
        learned = {name for name in methods if traits_of(name).has_weights}
        super().__init__(settings.weights if learned == {DEFAULT_METHOD} else "")
        self._reported = methods
        self._factories = {
            name: METHODS[name](settings) for name in methods if name != DEFAULT_METHOD
        }
        self.cpu_ns: Counter[str] = Counter()  # the CPU time that each paper's method has used

    def reset(self) -> None:
        super().reset()
        self._anchored = Subjects(0.0)
        self._methods: dict[int, dict[str, Method]] = {}
        # This is the latest update's evidence, with the waveforms just as the methods gave them.
        self.unsupervised: list[Evidence] = []

    def set_tracks(self, tracks: Tracks) -> None:
        super().set_tracks(tracks)
        self._anchored = anchored(Subjects(tracks.stamp, tuple(tracks.monitored)), self._anchored)
        self._methods = {
            track.id: self._methods.get(track.id)
            or {name: make() for name, make in self._factories.items()}
            for track in tracks.monitored
        }

    def update(self, picture: Picture) -> list[Evidence]:
        """Returns the evidence of each subject by each reported method, once a second."""
        evidence, self.unsupervised = [], []
        for fused in super().update(picture):
            if DEFAULT_METHOD in self._reported:
                evidence.append(fused)
            for name, method in self._methods[fused.subject_id].items():
                with self._timing(name):
                    own = method.waveform(picture.stamp)
                self.unsupervised.append(replace(fused, method=name, wave=own.samples))
                evidence.append(supervised(name, own, fused))
        return evidence

    def _add_sample(self, sample: Sample) -> None:
        super()._add_sample(sample)
        for track, held in zip(self.tracks.monitored, self._anchored.subjects, strict=True):
            region = Box.union(track.body, held.body)
            if is_in_picture(region, sample) and (held.face or held.chest):
                for name, method in self._methods[track.id].items():
                    with self._timing(name):
                        method.add(sample, held, self.surroundings_of(track))

    @contextmanager
    def _timing(self, method: str) -> Iterator[None]:
        started = time.thread_time_ns()
        yield
        self.cpu_ns[method] += time.thread_time_ns() - started
