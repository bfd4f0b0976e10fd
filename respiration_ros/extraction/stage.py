"""Pictures and subjects in, signals out."""

import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import nan

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.metronome import Metronome
from respiration_ros.core.records import Modality, Picture, Signal, Subject, Subjects
from respiration_ros.core.settings import Settings
from respiration_ros.extraction.anchors import anchored
from respiration_ros.extraction.background import Background
from respiration_ros.extraction.catalogue import METHODS
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, Method, Surroundings, Waveform
from respiration_ros.extraction.sample import Sample
from respiration_ros.extraction.sampler import Sampler
from respiration_ros.extraction.supervision import SUPERVISOR, supervised
from respiration_ros.extraction.temperature import ambient_temperature, skin_temperature
from respiration_ros.imaging.appearance import heat_polarity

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
        self._makers = {name: METHODS[name](settings) for name in (SUPERVISOR, *self._reported)}
        self._polarities: deque[int] = deque(maxlen=15)
        self._polarity: int | None = None  # what the faces in a grey picture have shown
        self.cpu_ns: Counter[str] = Counter()
        self.reset()

    def reset(self) -> None:
        self._subjects = Subjects(0.0)
        self._methods: dict[int, dict[str, Method]] = {}
        self._announced: set[int] = set()
        self._sampler = Sampler()
        self._background: Background | None = None
        self._metronome = Metronome(1.0)

    def describe(self, appearance: str) -> str:
        """Completes the preparer's description of a grey picture."""
        rest = appearance.removeprefix(Modality.GREY.value)
        return appearance if rest == appearance else _GREY_KINDS[self._polarity] + rest

    def follow(self, subjects: Subjects) -> None:
        self._subjects = subjects = anchored(subjects, self._subjects)
        self._methods = {
            subject.id: self._methods.get(subject.id)
            or {name: make() for name, make in self._makers.items()}
            for subject in subjects.monitored
        }
        if self._background:
            self._background.leave_out([_with_limbs(subject) for subject in subjects.subjects])

    def update(self, picture: Picture) -> list[Signal]:
        """Once a second, a signal for each monitored subject."""
        if self._methods and (sample := self._sampler.add(picture)):
            self._add(sample)
        # Somebody new is announced at once, and then joins the beat.
        due = self._metronome.due(picture.stamp)
        reported = [one for one in self._subjects.monitored if due or one.id not in self._announced]
        if not reported:
            return []
        self._announced = set(self._methods)
        people = [subject for subject in self._subjects.subjects if subject.face]
        if (
            picture.modality is not Modality.VISIBLE
            and picture.intensity.dtype == np.uint8
            and people
        ):
            self._polarities.append(heat_polarity(picture.intensity, people[0].face))
            self._polarity = max((1, 0, -1), key=self._polarities.count)
        ambient = ambient_temperature(picture, [person.body for person in people])
        return [
            signal for subject in reported for signal in self._signals(picture, subject, ambient)
        ]

    def _add(self, sample: Sample) -> None:
        if self._background is None:
            self._background = Background(sample.shape)
            self.follow(self._subjects)
        with self._timing(SUPERVISOR):
            camera_step = self._background.step(sample)
        for subject in self._subjects.monitored:
            # For a moment after the image has changed size, the regions are still the old ones.
            if subject.body.clipped(sample.shape) != subject.body or not (
                subject.face or subject.chest
            ):
                continue
            surroundings = Surroundings(
                camera_step, self._in_the_way_of(subject), self._polarity or 1
            )
            for name, method in self._methods[subject.id].items():
                with self._timing(name):
                    method.add(sample, subject, surroundings)

    def _signals(self, picture: Picture, subject: Subject, ambient: float) -> Iterator[Signal]:
        waveforms: dict[str, Waveform] = {}
        lost = subject.confidence == 0
        for name, method in self._methods[subject.id].items():
            with self._timing(name):
                waveform = method.waveform(picture.stamp)
            waveforms[name] = (
                waveform if name == SUPERVISOR else supervised(waveform, waveforms[SUPERVISOR])
            )
        for name in self._reported:
            waveform = waveforms[name]
            yield Signal(
                stamp=picture.stamp,
                subject_id=subject.id,
                method=name,
                sample_rate_hz=SAMPLE_RATE_HZ,
                samples=waveform.samples.astype(np.float32),
                unit=waveform.unit,
                quality=waveform.quality,
                noise=waveform.noise,
                reason=_unseen(subject) or waveform.reason,
                skin_temperature_c=nan if lost else skin_temperature(picture, subject.face),
                ambient_temperature_c=ambient,
                cells=waveform.cells,
            )

    def _in_the_way_of(self, subject: Subject) -> tuple[Box, ...]:
        """Other people, except those whose smaller face puts them behind this one."""
        return tuple(
            other.body
            for other in self._subjects.subjects
            if other.id != subject.id
            and other.is_person
            and not (
                other.face
                and subject.face.size > 1.3 * other.face.size
                and other.role is subject.role
            )
        )

    @contextmanager
    def _timing(self, method: str) -> Iterator[None]:
        started = time.thread_time_ns()
        yield
        self.cpu_ns[method] += time.thread_time_ns() - started


def _unseen(subject: Subject) -> str:
    if subject.confidence == 0:
        return "out of sight"
    return "" if subject.face or subject.chest else "too small"


def _with_limbs(subject: Subject) -> Box:
    """Arms and belly breathe too, and must not pass for the camera's motion."""
    if not (subject.face and subject.chest):
        return subject.body
    chest = subject.chest.scaled(1.45)
    lap_x, lap_y = map(round, 2 * chest.centre - subject.face.centre)
    return Box.holding(subject.body, chest, Box(lap_x, lap_y, 1, 1))
