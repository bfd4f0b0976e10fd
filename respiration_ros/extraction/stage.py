"""Pictures and subjects in, signals out."""

import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from math import nan

import numpy as np

from respiration_ros.core import reasons
from respiration_ros.core.box import Box
from respiration_ros.core.limbs import with_limbs
from respiration_ros.core.metronome import Metronome
from respiration_ros.core.records import Modality, Picture, Signal, Subject, Subjects
from respiration_ros.core.settings import Settings
from respiration_ros.extraction.anchors import anchored
from respiration_ros.extraction.candidates import Candidates
from respiration_ros.extraction.catalogue import METHODS, fused_network
from respiration_ros.extraction.fused.method import Fused
from respiration_ros.extraction.method import (
    SAMPLE_RATE_HZ,
    Method,
    SceneStep,
    Surroundings,
    Waveform,
)
from respiration_ros.extraction.ownership import borrowers
from respiration_ros.extraction.sample import Sample
from respiration_ros.extraction.sampler import Sampler
from respiration_ros.extraction.scene_cells import SMALLEST_PICTURE_PX, SceneCells
from respiration_ros.extraction.supervision import SUPERVISOR, supervised
from respiration_ros.extraction.temperature import ambient_temperature, skin_temperature
from respiration_ros.imaging.appearance import heat_polarity
from respiration_ros.imaging.view import poor_view

# Seconds without a breath. Places are then looked for on the subject too, and every second until
# an apnea would be due: the breath may have moved to where their cells are not.
_SEARCHED_AFTER_S, _URGENT_S = 2.5, 10.0
_FIRST_BREATHS_S = 10.0
_GREY_KINDS = {
    1: "thermal, white-hot",
    -1: "thermal, black-hot",
    0: "visible",
    None: "thermal or visible",
}


class ExtractionStage:
    def __init__(self, settings: Settings, methods: Sequence[str] = ()) -> None:
        """`methods` runs several side by side, for comparing them."""
        self._reported = list(methods) or [settings.method]
        self._makers = {
            name: METHODS[name](settings) for name in self._reported if name != SUPERVISOR
        }
        self._make_fused = partial(Fused, fused_network(settings, self._reported))
        self._polarities: deque[int] = deque(maxlen=15)
        self._polarity: int | None = None  # what the faces in a grey picture have shown
        self.cpu_ns: Counter[str] = Counter()
        # The latest update's signals, as the papers' methods gave them.
        self.unsupervised: list[Signal] = []
        self.reset()

    def reset(self) -> None:
        self._subjects = self._anchored = Subjects(0.0)
        self._fused: dict[int, Fused] = {}
        self._methods: dict[int, dict[str, Method]] = {}
        self._candidates = Candidates(self._make_fused)
        self._announced: set[int] = set()
        self._sampler = Sampler()
        self._scene: SceneCells | None = None
        self._metronome = Metronome(1.0)
        self.breathing: Subjects | None = None
        self.is_searching = True  # it is too early to say that nobody breathes here
        self._stamp = 0.0

    @property
    def followed(self) -> Subjects:
        """For a detector that starts again. Confidence is 1 where the picture vouches."""
        in_view = {id_ for id_, fused in self._fused.items() if fused.is_in_view}
        return Subjects(
            self._stamp,
            tuple(
                replace(one, confidence=float(one.id in in_view)) if one.is_person else one
                for one in self._subjects.subjects
            ),
        )

    def describe(self, appearance: str) -> str:
        """Completes the preparer's description of a grey picture."""
        rest = appearance.removeprefix(Modality.GREY.value)
        return appearance if rest == appearance else _GREY_KINDS[self._polarity] + rest

    def follow(self, subjects: Subjects) -> None:
        self.is_searching &= not any(one.is_person for one in subjects.monitored)
        self._subjects, self._anchored = subjects, anchored(subjects, self._anchored)
        self._fused = {
            one.id: self._fused.get(one.id) or self._candidates.release(one) or self._make_fused()
            for one in subjects.monitored
        }
        self._methods = {
            one.id: self._methods.get(one.id)
            or {name: make() for name, make in self._makers.items()}
            for one in subjects.monitored
        }
        self._candidates.follow(subjects.candidates)
        if self._scene:
            self._scene.leave_out([with_limbs(subject) for subject in subjects.subjects])

    def update(self, picture: Picture) -> list[Signal]:
        """Once a second, a signal for each monitored subject.

        At the same beat `breathing` is set, for the detector; in between it is None.
        """
        self._stamp, self.unsupervised = picture.stamp, []
        if sample := self._sampler.add(picture):
            self._add(sample)
        # Somebody new is announced at once, and then joins the beat.
        due = self._metronome.due(picture.stamp)
        reported = [one for one in self._subjects.monitored if due or one.id not in self._announced]
        self._announced = set(self._fused)
        signals = self._signals(picture, reported) if reported else []
        with self._timing(SUPERVISOR):
            self.breathing = self._search(picture.stamp) if due else None
            if due and self.is_searching and self._scene:
                self.is_searching = self._candidates.may_find(picture.stamp, self._scene)
        return signals

    def _add(self, sample: Sample) -> None:
        with self._timing(SUPERVISOR):
            self.is_searching &= min(sample.shape) >= SMALLEST_PICTURE_PX
            if self._scene is None and min(sample.shape) >= SMALLEST_PICTURE_PX:
                self._scene = SceneCells(sample)
                self._scene.leave_out([with_limbs(one) for one in self._subjects.subjects])
            step = self._scene.step(sample) if self._scene else SceneStep(np.zeros(4))
            self._candidates.add(sample, step, self._in_the_way_of(Subject(0)))
        for subject, held in zip(self._subjects.monitored, self._anchored.monitored, strict=True):
            # For a moment after the image has changed size, the regions are still the old ones.
            both = Box.holding(subject.body, held.body)
            if both.clipped(sample.shape) != both or not (subject.face or subject.chest):
                continue
            surroundings = Surroundings(step, self._in_the_way_of(subject), self._polarity or 1)
            with self._timing(SUPERVISOR):
                self._fused[subject.id].add(sample, subject, surroundings)
            for name, method in self._methods[subject.id].items():
                with self._timing(name):
                    method.add(sample, held, surroundings)

    def _search(self, stamp: float) -> Subjects:
        """Those who were seen to breathe and are still there, and candidates that breathe."""
        unexplained = [
            one
            for one in self._subjects.monitored
            if stamp - self._fused[one.id].seen_at > _SEARCHED_AFTER_S
            and (reading := self._fused[one.id].reading)
            and len(reading.wave) >= _FIRST_BREATHS_S * SAMPLE_RATE_HZ
        ]
        if self._scene:
            taken = [with_limbs(one) for one in self._subjects.subjects if one not in unexplained]
            known = [
                self._fused[one.id].reading
                for one in self._subjects.monitored
                if one not in unexplained
            ]
            urgent = any(stamp - self._fused[one.id].seen_at < _URGENT_S for one in unexplained)
            self._candidates.judge(stamp, self._scene, taken, known, urgent=urgent)
        for subject in unexplained:
            # A sleeper under a blanket has no regions that could follow them as they turn over.
            reach = with_limbs(subject).scaled(3 if subject.is_place else 1)
            # A person reaches as far as their breaths do; a watched zone ends at its edge.
            own = self._fused[subject.id].reading if subject.is_person else None
            if found := self._candidates.release_place(reach, own):
                self._fused[subject.id].adopt(found.method)
        in_view = [
            replace(one, body=fused.place.box, chest=fused.place.box)
            if one.is_place and fused.place
            else one
            for one in self._subjects.monitored
            if (fused := self._fused[one.id]).is_in_view
        ]
        return Subjects(stamp, (*in_view, *(one.regions for one in self._candidates.found)))

    def _signals(self, picture: Picture, reported: Sequence[Subject]) -> list[Signal]:
        people = [subject for subject in self._subjects.subjects if subject.face]
        if (
            picture.modality is not Modality.VISIBLE
            and picture.intensity.dtype == np.uint8
            and people
        ):
            self._polarities.append(heat_polarity(picture.intensity, people[0].face))
            self._polarity = max((1, 0, -1), key=self._polarities.count)
        ambient = ambient_temperature(picture, [person.body for person in people])
        with self._timing(SUPERVISOR):
            judged = {one.id: self._fused[one.id].waveform(picture.stamp) for one in reported}
            readings = {one: self._fused[one.id].reading for one in reported}
            for id_ in borrowers({one: reading for one, reading in readings.items() if reading}):
                judged[id_] = replace(judged[id_], quality=0.0, reason=reasons.NEIGHBOUR)
        return [
            signal
            for subject in reported
            for signal in self._signals_of(subject, picture, judged[subject.id], ambient)
        ]

    def _signals_of(
        self, subject: Subject, picture: Picture, judged: Waveform, ambient: float
    ) -> Iterator[Signal]:
        for method in self._reported:
            waveform = judged
            if method != SUPERVISOR:
                with self._timing(method):
                    own = self._methods[subject.id][method].waveform(picture.stamp)
                waveform = supervised(own, judged)
                self.unsupervised.append(
                    Signal(picture.stamp, subject.id, method, SAMPLE_RATE_HZ, own.samples)
                )
            yield _signal(picture, subject, method, waveform, ambient)

    def _in_the_way_of(self, subject: Subject) -> tuple[Box, ...]:
        """Other people, except those whose smaller face puts them behind this one.

        Whatever has no face of its own must also keep clear of their limbs.
        """
        return tuple(
            other.body if subject.face else with_limbs(other)
            for other in self._subjects.subjects
            if other.id != subject.id
            and other.is_person
            and not (subject.face.size > 1.3 * other.face.size and other.role is subject.role)
        )

    @contextmanager
    def _timing(self, method: str) -> Iterator[None]:
        started = time.thread_time_ns()
        yield
        self.cpu_ns[method] += time.thread_time_ns() - started


def _signal(
    picture: Picture, subject: Subject, method: str, waveform: Waveform, ambient: float
) -> Signal:
    reason, lost = _unseen(subject) or waveform.reason, subject.confidence == 0
    return Signal(
        stamp=picture.stamp,
        subject_id=subject.id,
        method=method,
        sample_rate_hz=SAMPLE_RATE_HZ,
        samples=waveform.samples.astype(np.float32),
        unit=waveform.unit,
        quality=waveform.quality,
        noise=waveform.noise,
        reason=reason and (poor_view(picture.intensity) or reason),
        skin_temperature_c=nan if lost else skin_temperature(picture, subject.face),
        ambient_temperature_c=ambient,
        cells=waveform.cells,
    )


def _unseen(subject: Subject) -> str:
    if subject.confidence == 0:
        return reasons.OUT_OF_SIGHT
    return "" if subject.face or subject.chest else reasons.TOO_SMALL
