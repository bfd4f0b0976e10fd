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
from respiration_ros.waveform.stage import WaveformStage, fits


class PaperStage(WaveformStage):
    def __init__(self, settings: Settings, methods: Sequence[str]) -> None:
        """Each of `methods` is reported. `weights` are for `fused` only if no other has any."""
        learned = {name for name in methods if traits_of(name).has_weights}
        super().__init__(settings.weights if learned == {DEFAULT_METHOD} else "")
        self._reported = methods
        self._makers = {name: METHODS[name](settings) for name in methods if name != DEFAULT_METHOD}
        self.cpu_ns: Counter[str] = Counter()  # of each paper's method

    def reset(self) -> None:
        super().reset()
        self._anchored = Subjects(0.0)
        self._methods: dict[int, dict[str, Method]] = {}
        self.unsupervised: list[Evidence] = []  # the latest update's, as the methods gave it

    def set_tracks(self, tracks: Tracks) -> None:
        super().set_tracks(tracks)
        self._anchored = anchored(Subjects(tracks.stamp, tuple(tracks.monitored)), self._anchored)
        self._methods = {
            one.id: self._methods.get(one.id)
            or {name: make() for name, make in self._makers.items()}
            for one in tracks.monitored
        }

    def update(self, picture: Picture) -> list[Evidence]:
        evidence, self.unsupervised = [], []
        for judged in super().update(picture):
            evidence += [judged] * (DEFAULT_METHOD in self._reported)
            for name, method in self._methods[judged.subject_id].items():
                with self._timing(name):
                    own = method.waveform(picture.stamp)
                self.unsupervised.append(replace(judged, method=name, wave=own.samples))
                evidence.append(supervised(name, own, judged))
        return evidence

    def _add(self, sample: Sample) -> None:
        super()._add(sample)
        for track, held in zip(self.tracks.monitored, self._anchored.subjects, strict=True):
            if fits(Box.holding(track.body, held.body), sample) and (held.face or held.chest):
                for name, method in self._methods[track.id].items():
                    with self._timing(name):
                        method.add(sample, held, self.surroundings_of(track))

    @contextmanager
    def _timing(self, method: str) -> Iterator[None]:
        started = time.thread_time_ns()
        yield
        self.cpu_ns[method] += time.thread_time_ns() - started
