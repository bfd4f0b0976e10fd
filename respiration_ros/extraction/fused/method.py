"""The method `fused`: follow, measure, explain and read one subject's breathing."""

from itertools import compress
from math import inf

import numpy as np

from respiration_ros.core import reasons
from respiration_ros.core.box import Box
from respiration_ros.core.network import Network
from respiration_ros.core.records import Subject
from respiration_ros.extraction.fused.body_cells import BodyCells
from respiration_ros.extraction.fused.cover import Cover
from respiration_ros.extraction.fused.obstacles import is_moving, obstacle
from respiration_ros.extraction.fused.places import PlaceCells
from respiration_ros.extraction.fused.reading import RECENT_STEPS, SURE, Reading, read
from respiration_ros.extraction.fused.splicing import Splicer
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, WINDOW_S, Surroundings, Waveform
from respiration_ros.extraction.sample import Sample
from respiration_ros.extraction.scene_cells import SMALLEST_PICTURE_PX

_CLEAR = 0.88  # the belief below which a better place is looked for
_SMALLEST_TRUNK_PX = 10
_FEWEST_STEPS = 50
_WARM_UP_STEPS = 150  # until then, not being able to tell needs no reason
_FROZEN_STEPS = 32  # a shutter is shorter, and is bridged
_IN_USE_SHARE = 0.5  # of the best cell's, for display
_LENGTH = round(WINDOW_S * SAMPLE_RATE_HZ)


class Fused:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._body: BodyCells | None = None
        self.place: PlaceCells | None = None  # where breathing was found without a detector
        self.reading: Reading | None = None  # the latest
        self.seen_at = self._unchanged_at = -inf
        self.is_in_view = False  # what was seen to breathe is still there
        self._subject, self._intensity = Subject(0), np.empty((0, 0))
        self._splicer, self._cover = Splicer(), Cover()
        self._camera_moved = 0.0

    def add(self, sample: Sample, subject: Subject, surroundings: Surroundings) -> None:
        self._subject, self._intensity = subject, sample.planes[-1]
        self._camera_moved = surroundings.scene.camera_moved
        if self.place:
            self.place.others = surroundings.others
        if min(sample.shape) < SMALLEST_PICTURE_PX or (self.place and subject.is_place):
            self._body = None
        elif self._body and self._body.suits(sample, subject):
            self._body.add(sample, subject, surroundings)
        else:
            self._body = BodyCells(sample, subject)

    def adopt(self, found: "Fused") -> None:
        """Also measures where a candidate breathes.

        A person's own cells, which have seen no breath, do not outvote it. A watched zone may
        well be empty, and still needs its own evidence.
        """
        self.place = found.place
        if self._subject.is_person and not self._splicer.confirmation.has_breathed:
            self._splicer = found._splicer

    def waveform(self, stamp: float) -> Waveform:
        subject, self.reading = self._subject, None
        trunk_px = (subject.chest or subject.body).size
        sources = [source for source in (self._body, self.place) if source]
        if self._intensity.size and (trunk_px < _SMALLEST_TRUNK_PX or not sources):
            return Waveform(np.empty(0), reason=reasons.TOO_SMALL)
        windows = [(source, *source.traces(stamp)) for source in sources]
        missing = max((steps.missing for *_, steps in windows), default=0)
        frozen = reasons.FROZEN if missing > _FROZEN_STEPS else ""
        readings = [
            (read(self._network, unbroken), source, steps.end)
            for source, traces, steps in windows
            if len((unbroken := traces.since_gap(_FROZEN_STEPS)).seen) >= _FEWEST_STEPS
        ]
        if not readings:
            count = max((len(traces.seen) for _, traces, _ in windows), default=0)
            return Waveform(np.full(min(count + missing, _LENGTH), np.nan), reason=frozen)

        # Breathing has stopped only if it has stopped at both.
        reading, source, end = max(readings, key=lambda one: _signs_of_breath(one[0]))
        self.reading = reading = self._splicer.add(reading, end)
        samples = np.r_[self._splicer.samples, np.full(missing, np.nan)][-_LENGTH:]
        confirmation = self._splicer.confirmation
        quality = confirmation.quality(reading)
        changed_s = self._changed_for(reading, source, stamp)
        # The quality bridges what passes by, but a change that stays needs breaths after it.
        lasting = changed_s * SAMPLE_RATE_HZ >= RECENT_STEPS
        recent = reading.belief[-RECENT_STEPS:]
        since_change = min(recent[-1], recent.mean()) if lasting else 1
        if frozen or (changed_s and min(quality, since_change) < SURE):
            reason = frozen or (
                reasons.MOVEMENT if is_moving(reading, RECENT_STEPS) else reasons.COVERED
            )
        elif self._splicer.measured[-RECENT_STEPS:].any() or len(reading.wave) < _WARM_UP_STEPS:
            reason = ""
        else:
            reason = obstacle(reading, trunk_px, self._camera_moved)
        return Waveform(
            samples,
            quality=0.0 if reason else quality,
            noise=self._splicer.noise,
            reason=reason,
            cells=_cells_in_use(reading, source),
            still=confirmation.is_still,
        )

    def _changed_for(self, reading: Reading, source: BodyCells | PlaceCells, stamp: float) -> float:
        """The seconds since the picture last showed what was seen to breathe."""
        if not (changed := self._cover.has_changed(self._intensity)):
            self._unchanged_at = stamp
        if reading.belief[-1] >= _CLEAR and self._splicer.confirmation.is_confirmed:
            self.seen_at = stamp
            by_face = self._subject.face and reading.is_by_heat
            self._cover.remember(self._intensity, self._subject.face if by_face else source.box)
        self.is_in_view = self.seen_at > -inf and not changed
        return stamp - self._unchanged_at


def _signs_of_breath(reading: Reading) -> float:
    return float((reading.p_seen - reading.p_absent)[-2 * RECENT_STEPS :].mean())


def _cells_in_use(reading: Reading, source: BodyCells | PlaceCells) -> tuple[Box, ...]:
    if reading.quality < SURE:
        return ()
    shares = np.r_[reading.motion.r_squared.reshape(-1, 2).max(axis=1), reading.heat.r_squared]
    return tuple(compress(source.cell_boxes, shares > _IN_USE_SHARE * shares.max()))
