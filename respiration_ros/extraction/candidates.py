"""Measures doubtful detections and places that move, until breathing is beyond doubt in one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.limbs import with_limbs
from respiration_ros.core.records import Subject
from respiration_ros.extraction.fused.method import Fused
from respiration_ros.extraction.fused.places import PlaceCells, moving_places
from respiration_ros.extraction.fused.reading import Reading
from respiration_ros.extraction.lighting import light_correlation
from respiration_ros.extraction.method import SAMPLE_RATE_HZ, SceneStep, Surroundings
from respiration_ros.extraction.ownership import correlation
from respiration_ros.extraction.sample import Sample
from respiration_ros.extraction.scene_cells import SceneCells

_MOST_DETECTIONS, _MOST_PLACES = 1, 2
# Breathing is beyond doubt at this mean belief over the last 10 s, at two readings in a row.
MIN_MEAN_BELIEF = 0.9
_BELIEF_WINDOW_STEPS = 100
_CONSECUTIVE_READINGS = 2
_FEWEST_BREATHS = 3
_SAME_BREATH = 0.5  # a correlation; lower than between subjects, as it only delays a finding
_SAME_LIGHT = 0.6  # a correlation
_LIT_AROUND = 1.5  # times a candidate's size: the cells whose light counts
_LAG_STEPS = 6  # bedding lags behind the belly
_UNHURRIED_S, _BESIDE_SOMEBODY_S = 4.0, 8.0  # between readings, where nothing is promising
_PROMISING_QUALITY = 0.5  # from this on, a candidate is read every second
_FAST_SEARCH_S = 25.0  # from the start, so is every candidate
_COUNTED_P_SEEN = 0.5  # the probability from which a breath counts toward the fewest
# From the start: until a breath would have moved something, until a place that moves has had two
# readings, and until even a promising one has had its time.
_MOTION_SHOWS_S, _TWO_READINGS_S, _FIRST_SEARCH_S = 5.0, 10.5, 40.0


@dataclass(eq=False)
class Candidate:
    regions: Subject
    method: Fused
    sure_readings: int = 0
    is_promising: bool = False

    @property
    def is_beyond_doubt(self) -> bool:
        return self.sure_readings >= _CONSECUTIVE_READINGS


class Candidates:
    def __init__(self, make: Callable[[], Fused]) -> None:
        self._make = make
        self._detections: list[Candidate] = []
        self._places: list[Candidate] = []
        self._last: tuple[Sample, SceneStep] | None = None
        self._read_at = -inf

    @property
    def found(self) -> list[Candidate]:
        """Those that breathe, with one for each breath."""
        found: list[Candidate] = []
        for one in (*self._places, *self._detections):
            readings = [other.method.reading for other in found]
            if one.is_beyond_doubt and not _is_known(one.method.reading, readings):
                found.append(one)
        return found

    def may_find(self, stamp: float, scene: SceneCells) -> bool:
        """Whether the first search may still find somebody in a picture with no subject."""
        steps = scene.window(stamp)
        seconds = (len(steps.change) + steps.missing) / SAMPLE_RATE_HZ
        if seconds < _MOTION_SHOWS_S or steps.missing:  # in a frozen picture nothing moves
            return seconds < _MOTION_SHOWS_S
        if len(steps.change) <= _BELIEF_WINDOW_STEPS:
            return bool(moving_places(scene, steps, scene.covered_by([]), 1))
        hopeful = any(one.is_promising for one in (*self._places, *self._detections))
        return seconds < _FIRST_SEARCH_S and (
            hopeful or (seconds < _TWO_READINGS_S and bool(self._places))
        )

    def follow(self, detections: Sequence[Subject]) -> None:
        """One that is being measured keeps its turn."""
        kept = []
        for one in self._detections:
            if again := next((new for new in detections if _same_face(new, one.regions)), None):
                one.regions = again
                kept.append(one)
        fresh = [new for new in detections if all(one.regions is not new for one in kept)]
        kept += [Candidate(new, self._make()) for new in fresh[:_MOST_DETECTIONS]]
        self._detections = kept[:_MOST_DETECTIONS]

    def release(self, subject: Subject) -> Fused | None:
        """The measurement of the candidate that has become this subject."""
        for one in self._detections:
            if _same_face(subject, one.regions):
                self._detections.remove(one)
                return one.method
        place = self.release_place(with_limbs(subject)) if subject.is_place else None
        return place.method if place else None

    def release_place(self, within: Box, owner: Reading | None = None) -> Candidate | None:
        """A place where breathing is beyond doubt: in this box, or with the owner's breaths."""
        for one in self._places:
            box = one.regions.body
            is_inside = box.intersection(within).area > 0.6 * box.area
            if one.is_beyond_doubt and (is_inside or _is_known(one.method.reading, [owner])):
                self._places.remove(one)
                return one
        return None

    def add(self, sample: Sample, step: SceneStep, others: Sequence[Box]) -> None:
        self._last = sample, step
        for one in self._detections:
            if one.regions.body.clipped(sample.shape) == one.regions.body:
                one.method.add(sample, one.regions, Surroundings(step, tuple(others)))

    def judge(
        self,
        stamp: float,
        scene: SceneCells,
        taken: Sequence[Box],
        known: Sequence[Reading | None],
        *,
        urgent: bool,
    ) -> None:
        """Once a second. `taken` are somebody's regions, and `known` the subjects' readings.

        It is `urgent` when somebody's breathing has just been lost.
        """
        steps = scene.window(stamp)
        seconds = len(steps.change) / SAMPLE_RATE_HZ
        promising = any(one.is_promising for one in (*self._places, *self._detections))
        hurried = urgent or promising or (seconds < _FAST_SEARCH_S and not taken)
        wait_s = 0 if hurried else _BESIDE_SOMEBODY_S if taken else _UNHURRIED_S
        if (
            not self._last
            or len(steps.change) < _BELIEF_WINDOW_STEPS
            or stamp - self._read_at < wait_s
        ):
            return
        self._read_at = stamp
        boxes = moving_places(scene, steps, scene.covered_by(taken), _MOST_PLACES)
        self._places = [
            self._place(scene, box, Surroundings(self._last[1], tuple(taken))) for box in boxes
        ]
        for one in (*self._places, *self._detections):
            waveform = one.method.waveform(stamp)
            reading = one.method.reading
            is_new = waveform.quality > _PROMISING_QUALITY and not _is_known(reading, known)
            sure = reading and is_new and _shows_breathing(reading)
            if reading and sure:
                nearby = scene.covered_by([one.regions.body.scaled(_LIT_AROUND)])
                sure = light_correlation(reading.wave, scene.light(stamp), nearby) < _SAME_LIGHT
            one.is_promising, one.sure_readings = is_new, one.sure_readings + 1 if sure else 0

    def _place(self, scene: SceneCells, box: Box, surroundings: Surroundings) -> Candidate:
        regions = Subject(0, confidence=1.0, body=box, chest=box)
        earlier = next((one for one in self._places if one.regions.body.intersection(box)), None)
        if earlier:
            self._places.remove(earlier)
        place = replace(earlier, regions=regions) if earlier else Candidate(regions, self._make())
        place.method.place = PlaceCells(scene, box)
        if self._last:
            place.method.add(self._last[0], regions, surroundings)
        return place


def _shows_breathing(reading: Reading) -> bool:
    seen = reading.p_seen > _COUNTED_P_SEEN
    rising = np.diff(np.convolve(reading.wave, np.hanning(7), "same")) > 0
    breaths = (np.diff(rising.astype(int)) > 0) @ seen[2:].astype(int)
    return bool(
        reading.belief[-_BELIEF_WINDOW_STEPS:].mean() >= MIN_MEAN_BELIEF
        and breaths >= _FEWEST_BREATHS
    )


def _is_known(reading: Reading | None, known: Sequence[Reading | None]) -> bool:
    return any(
        reading and other and correlation(reading, other, _LAG_STEPS) > _SAME_BREATH
        for other in known
    )


def _same_face(one: Subject, other: Subject) -> bool:
    return one.face.scaled(1.5).iou(other.face.scaled(1.5)) > 0.3
