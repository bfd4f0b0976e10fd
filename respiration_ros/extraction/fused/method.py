"""The method `fused`."""

import numpy as np

from respiration_ros.core.records import Subject
from respiration_ros.extraction.fused.channels import Channels, Layout
from respiration_ros.extraction.fused.cleaning import Table, clean
from respiration_ros.extraction.fused.cover import Cover
from respiration_ros.extraction.fused.learning import Learner
from respiration_ros.extraction.fused.signature import Signature
from respiration_ros.extraction.fused.spectrum import band
from respiration_ros.extraction.history import History, Steps
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, Sample, Surroundings, Waveform

_MIN_SIZE_PX = 10
_MIN_STEPS = 20
_FROZEN_S = 3.2  # a shutter is shorter, and is bridged
_PROBATION_S = 8.0
_FADED = 0.4
_RELEARN_S = 3.0  # while the signature fits


class Fused:
    def __init__(self) -> None:
        self._channels: Channels | None = None
        self._history = History(0, 0.0)
        self._surroundings = Surroundings(np.zeros((2, 3)))
        self._signature: Signature | None = None
        self._cover: Cover | None = None
        self._learnt_at = -np.inf
        self._times_learnt = 0
        self._disturbance = ""

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        self._surroundings = surroundings
        channels = self._channels
        layout = Layout.of(subject, sample)
        if not (layout.chest or layout.face):
            return
        if channels is None or not channels.layout.suits(layout):
            self._channels = channels = Channels(layout, subject, sample.image.shape)
            self._history = History(channels.count, sample.stamp)
            self._signature, self._cover, self._times_learnt = None, None, 0
        elif (subject.chest, subject.face) != (channels.subject.chest, channels.subject.face):
            self._channels = channels = Channels(channels.layout, subject, sample.image.shape)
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
        known = self._signature
        reach = (
            None
            if known is None
            else np.abs(known.loading) * known.size * 2 * np.pi * known.hertz / SAMPLE_RATE_HZ
        )
        table = clean(
            steps, channels, usable, channels.unobstructed(self._surroundings.others), reach
        )
        course, measured, quality = self._follow(table)
        faded = known is not None and known.recent_size(course) < _FADED * known.size
        if not steps.missing and (
            quality < 0.8 or faded or self._disturbance or stamp - self._learnt_at >= _RELEARN_S
        ):
            learner = Learner(channels, known, quality, faded, self._surroundings.heat_polarity)
            learnt = learner.learn(table)
            disturbed = learnt is None and (known is None or learner.known_is_disturbed)
            self._disturbance = learner.disturbance if disturbed else ""
            if learnt:
                self._signature, self._learnt_at = learnt, stamp
                self._times_learnt += 1
                course, measured, quality = self._follow(table)
            elif self._times_learnt == 1 and not faded and stamp - self._learnt_at > _PROBATION_S:
                # Breathing is found again and again; what was found once was chance.
                self._signature, self._cover, self._times_learnt, quality = None, None, 0, 0.0
        signature = self._signature
        if signature is None:
            signature = Signature.assumed(
                table.change[-(len(table.change) // 5 * 5) :], channels, usable
            )
            course, measured = signature.combine(table)

        reason = (
            frozen
            or self._obstacle(signature, channels, table, course, measured, quality)
            or self._disturbance
        )
        position = np.cumsum(course)
        position -= np.linspace(0, position[-1], len(position))
        position -= position.mean()
        position[~(measured & steps.seen)] = np.nan
        samples = np.r_[position, np.full(steps.missing, np.nan)].astype(np.float32)
        return Waveform(
            samples,
            quality=0.0 if reason else quality,
            noise=signature.noise,
            reason=reason,
            cells=channels.boxes(
                (signature.importance > 0.1 * signature.importance.max()) & table.trusted[-1]
            )
            if self._signature
            else (),
            still=not self._signature
            or signature.recent_size(course) < _FADED / 2 * signature.size,
        )

    def _follow(self, table: Table) -> tuple[np.ndarray, np.ndarray, float]:
        """The waveform's steps, which of them were measured, and the recent agreement."""
        if self._signature is None:
            return np.empty(0), np.empty(0, bool), 0.0
        course, measured = self._signature.combine(table)
        span = min(80 if self._signature.hertz > 0.2 else 140, len(course) // 5 * 5)
        return course, measured, self._signature.agreement(table.last(span), course[-span:])

    def _obstacle(
        self,
        signature: Signature,
        channels: Channels,
        table: Table,
        course: np.ndarray,
        measured: np.ndarray,
        quality: float,
    ) -> str:
        if measured[-15:].mean() < 0.3:
            return "movement"
        if self._signature is None:
            return ""
        undisturbed = table.trusted[-140:].all(axis=0) @ signature.importance
        if self._cover is None or (quality > 0.7 and undisturbed > 0.5):
            self._cover = Cover(channels)
        breathing_now = (
            quality > 0.5
            and course[-30:].std() > 0.25 * course[-140:].std()
            and measured[-60:].all()
        )
        if not breathing_now and self._cover.changed(channels) @ signature.importance > 0.55:
            return "covered"
        return "movement" if _chest_moves_unexplained(signature, channels, table, course) else ""


def _chest_moves_unexplained(
    signature: Signature, channels: Channels, table: Table, course: np.ndarray
) -> bool:
    """A flat waveform is no hold while the chest heaves in some way that the signature misses."""
    recent, px_a_unit = table.last(50), signature.units[0]
    size = signature.recent_size(course)
    if size > _FADED * signature.size or signature.body_gains is not None:
        return False
    lift = Signature.assumed(recent.change, channels, table.usable).combine(recent)[0]
    camera = recent.raw[:, channels.camera][:, :2]
    lift_px, camera_px = (
        np.linalg.norm(band(50)[1] @ steps) / np.sqrt(50) for steps in (lift, camera)
    )
    least = max(0.2 * px_a_unit * signature.size, 0.0004 * channels.size_px)
    return bool(lift_px > 2 * px_a_unit * size + least + 0.1 * camera_px)
