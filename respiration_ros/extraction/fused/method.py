"""The method `fused`."""

from collections import deque

import numpy as np

from respiration_ros.core.records import Subject
from respiration_ros.extraction.fused.channels import Channels, Layout
from respiration_ros.extraction.fused.cleaning import Table, clean, shake_share
from respiration_ros.extraction.fused.learning import Learner
from respiration_ros.extraction.fused.signature import Course, Signature
from respiration_ros.extraction.fused.spectrum import round_length
from respiration_ros.extraction.fused.view import View
from respiration_ros.extraction.history import History, Steps
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, Surroundings, Waveform
from respiration_ros.extraction.sample import Sample

_MIN_SIZE_PX = 10
_MIN_STEPS = 20
_SEARCHED_STEPS = 250
_QUIET_PX = 0.02  # a breath of 0.3 pixels stands clear of this much noise
_FROZEN_S = 3.2  # a shutter is shorter, and is bridged
_PROBATION_S = 8.0
_RELEARN_S = 3.0  # while the signature fits


class Fused:
    def __init__(self) -> None:
        self._channels: Channels | None = None
        self._history = History(0, 0.0)
        self._surroundings = Surroundings(np.zeros((2, 3)))
        self._signature: Signature | None = None
        self._view = View()
        self._learnt_at = -np.inf
        self._times_learnt = 0
        self._disturbance = ""
        self._sways_hz: deque[float] = deque(maxlen=12)

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        self._surroundings = surroundings
        channels = self._channels
        layout = Layout.of(subject, sample)
        if not (layout.chest or layout.face):
            return
        if channels is None or not channels.layout.suits(layout):
            self._channels = channels = Channels(layout, subject, sample.shape)
            self._history = History(channels.count, sample.stamp)
            self._learnt_at = -np.inf
            self._forget()
        elif (subject.chest, subject.face) != (channels.subject.chest, channels.subject.face):
            self._channels = channels = Channels(channels.layout, subject, sample.shape)
        self._history.add(sample.stamp, *channels.read(sample, surroundings))

    def waveform(self, stamp: float) -> Waveform:
        channels = self._channels
        if channels is None:
            return Waveform(np.empty(0))
        steps = self._history.window(stamp)
        frozen = "frozen image" if steps.missing > _FROZEN_S * SAMPLE_RATE_HZ else ""
        blank = np.full(len(steps.change) + steps.missing, np.nan, np.float32)
        if frozen and len(steps.change) < _MIN_STEPS:
            return Waveform(blank, reason=frozen)
        if channels.size_px < _MIN_SIZE_PX:
            return Waveform(blank, reason="too small")
        if len(steps.change) < _MIN_STEPS:
            return Waveform(blank)
        usable = channels.usable(self._surroundings.others)
        if usable.sum() < 6:
            hidden = channels.usable(()).sum() >= 6
            return Waveform(blank, reason=frozen or ("covered" if hidden else "too little texture"))
        return self._measure(stamp, steps, channels, usable, frozen)

    def _measure(
        self, stamp: float, steps: Steps, channels: Channels, usable: np.ndarray, frozen: str
    ) -> Waveform:
        reach = self._signature.reach if self._signature else None
        table = clean(
            steps, channels, usable, channels.unobstructed(self._surroundings.others), reach
        )
        course = self._signature.follow(table) if self._signature else None
        if not steps.missing and self._relearn(stamp, channels, table, course):
            course = self._signature.follow(table) if self._signature else None

        signature = self._signature
        if signature is None or course is None:
            signature = Signature.assumed(
                table.change[-round_length(len(table.change)) :], channels, usable
            )
            course = Course(*signature.combine(table))
        reason = frozen or ("movement" if course.measured[-15:].mean() < 0.3 else "")
        if self._signature:
            reason = reason or self._view.obstacle(signature, channels, table, course)
        elif self._learnt_at > -np.inf:
            # The estimator has seen breaths, and would take what follows for their end.
            reason = reason or "no clear breathing"
        elif _shake_hides_breathing(signature, channels, table):
            reason = reason or self._disturbance or "camera shake"
        reason = reason or self._disturbance

        in_use = (signature.importance > 0.1 * signature.importance.max()) & table.trusted[-1]
        return Waveform(
            _positions(course, steps),
            quality=0.0 if reason else course.quality,
            noise=signature.noise,
            reason=reason,
            cells=channels.boxes(in_use) if self._signature else (),
            still=course.still,
        )

    def _relearn(
        self, stamp: float, channels: Channels, table: Table, course: Course | None
    ) -> bool:
        """Returns whether the signature has changed."""
        age_s, faded = stamp - self._learnt_at, course is not None and course.faded
        if (
            course
            and course.quality >= 0.8
            and not (faded or self._disturbance)
            and age_s < _RELEARN_S
        ):
            return False
        quality = course.quality if course else 0.0
        learner = Learner(
            channels,
            self._signature,
            quality,
            faded,
            self._surroundings.heat_polarity,
            self._sways_hz,
        )
        learnt = learner.learn(table)
        self._sways_hz.append(learner.plain_sway_hz)
        disturbed = learnt is None and (self._signature is None or learner.known_is_disturbed)
        self._disturbance = learner.disturbance if disturbed else ""
        if learnt:
            self._signature, self._learnt_at = learnt, stamp
            self._times_learnt += 1
            return True
        # Breathing is found again and again; what was found once was chance.
        if self._times_learnt == 1 and not faded and age_s > _PROBATION_S:
            self._forget()
            return True
        return False

    def _forget(self) -> None:
        self._signature, self._view, self._times_learnt = None, View(), 0


def _shake_hides_breathing(assumed: Signature, channels: Channels, table: Table) -> bool:
    """Finding no breath then says nothing about the person."""
    return (
        len(table.raw) > _SEARCHED_STEPS
        and assumed.noise > _QUIET_PX
        and shake_share(table.raw[:, channels.camera]) == 1
    )


def _positions(course: Course, steps: Steps) -> np.ndarray:
    position = np.cumsum(course.steps)
    position -= np.linspace(0, position[-1], len(position))
    position -= position.mean()
    position[~(course.measured & steps.seen)] = np.nan
    return np.r_[position, np.full(steps.missing, np.nan)].astype(np.float32)
