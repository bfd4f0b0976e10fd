"""Pictures and subjects in, signals out."""

from collections import deque
from collections.abc import Callable
from math import isnan

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.metronome import Metronome
from respiration_ros.core.records import Modality, Picture, Signal, Subject, Subjects
from respiration_ros.core.settings import Settings
from respiration_ros.extraction.background import Background
from respiration_ros.extraction.fused.method import Fused
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, Method, Surroundings
from respiration_ros.extraction.sampler import Sampler
from respiration_ros.extraction.temperature import ambient_temperature, skin_temperature
from respiration_ros.imaging.appearance import heat_polarity

METHODS: dict[str, Callable[[Settings], Method]] = {"fused": lambda _: Fused()}


class ExtractionStage:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._polarities: deque[int] = deque(maxlen=15)
        self.reset()

    def reset(self) -> None:
        self._subjects = Subjects(0.0)
        self._methods: dict[int, Method] = {}
        self._announced: set[int] = set()
        self._sampler = Sampler()
        self._background: Background | None = None
        self._metronome = Metronome(1.0)

    @property
    def polarity(self) -> int | None:
        """What the faces in a grey picture have shown (see heat_polarity); None if none has."""
        return max((1, 0, -1), key=self._polarities.count) if self._polarities else None

    def describe(self, appearance: str) -> str:
        """Completes the preparer's description of a grey picture with what its faces have shown."""
        kinds = {
            1: "thermal, white-hot",
            -1: "thermal, black-hot",
            0: "visible",
            None: "thermal or visible",
        }
        return (
            appearance.replace(Modality.GREY.value, kinds[self.polarity], 1)
            if appearance.startswith(Modality.GREY.value)
            else appearance
        )

    def follow(self, subjects: Subjects) -> None:
        self._subjects = subjects
        self._methods = {
            subject.id: self._methods.get(subject.id)
            or METHODS[self._settings.method](self._settings)
            for subject in subjects.monitored
        }
        if self._background:
            self._background.leave_out([subject.body for subject in subjects.subjects])

    def update(self, picture: Picture) -> list[Signal]:
        """Once a second, a signal for each monitored subject."""
        if self._methods and (sample := self._sampler.add(picture)):
            if self._background is None:
                self._background = Background(sample.image.shape)
                self.follow(self._subjects)
            camera_step = self._background.step(sample.image)
            for subject in self._subjects.monitored:
                surroundings = Surroundings(
                    camera_step, self._in_the_way_of(subject), self.polarity or 1
                )
                self._methods[subject.id].add(sample, subject, surroundings)
        # Somebody new is announced at once, and then joins the beat.
        monitored, due = self._subjects.monitored, self._metronome.due(picture.stamp)
        reported = [one for one in monitored if due or one.id not in self._announced]
        if not reported:
            return []
        self._announced = set(self._methods)
        people = [subject for subject in self._subjects.subjects if subject.face]
        if picture.modality is Modality.GREY and people:
            self._polarities.append(heat_polarity(picture.intensity, people[0].face))
        ambient = ambient_temperature(picture, [person.body for person in people])
        return [self._signal(picture, subject, ambient) for subject in reported]

    def _signal(self, picture: Picture, subject: Subject, ambient: float) -> Signal:
        waveform = self._methods[subject.id].waveform(picture.stamp)
        lost = subject.confidence == 0
        return Signal(
            stamp=picture.stamp,
            subject_id=subject.id,
            method=self._settings.method,
            sample_rate_hz=SAMPLE_RATE_HZ,
            samples=waveform.samples.astype(np.float32),
            unit=waveform.unit,
            quality=waveform.quality,
            noise=waveform.noise,
            reason="out of sight" if lost else waveform.reason,
            skin_temperature_c=np.nan if lost else skin_temperature(picture, subject.face),
            ambient_temperature_c=ambient,
        )

    def _in_the_way_of(self, subject: Subject) -> tuple[Box, ...]:
        """Other people, except those whose smaller face puts them behind this one."""
        return tuple(
            other.body
            for other in self._subjects.subjects
            if other.id != subject.id
            and not isnan(other.confidence)
            and not (
                other.face
                and subject.face.size > 1.3 * other.face.size
                and other.role is subject.role
            )
        )
