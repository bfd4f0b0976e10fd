"""The method `fused` for one track: follow, measure, read and splice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf, nan

import numpy as np

from respiration_ros.core.config.methods import DEFAULT_METHOD
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import (
    MIN_P_VISIBLE,
    RECENT_SAMPLES,
    SAMPLE_RATE_HZ,
    SURE,
    WINDOW_S,
    Evidence,
)
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import Ambiguity, Track
from respiration_ros.core.runtime.network import Network
from respiration_ros.motion.body_cells import BodyCells
from respiration_ros.motion.place_cells import PlaceCells
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.scene_cells import SMALLEST_PICTURE_PX, SceneCells
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.motion.traces import Traces
from respiration_ros.tracking.overlap import MASKED_SHARE, head_of, share_within
from respiration_ros.tracking.ownership import BreathingTrace
from respiration_ros.waveform.lighting import has_moving_shade
from respiration_ros.waveform.obstacles import is_moving, obstacle
from respiration_ros.waveform.reading import Reading, read
from respiration_ros.waveform.splicing import Splicer

_SMALLEST_TRUNK_PX = 10
_FEWEST_STEPS = 50
_UNMASKED_SHARE = 0.25  # of the trunk; a neighbour's box jitters by less
_BRIDGED_STEPS = 32  # a shutter is shorter


@dataclass(frozen=True, eq=False)
class Measurement:
    """One second's reading of a track."""

    reading: Reading
    breathing: BreathingTrace | None  # where the reading shows breaths
    region: Box  # whose look tells whether what breathes is still in view


class Fused:
    def __init__(self, network: Network, stamp: float) -> None:
        self._network, self._began = network, stamp
        self._body: BodyCells | None = None
        self._surroundings: Surroundings | None = None
        self._splicer = Splicer()
        self._masked = self._most_masked = 0.0  # shares of the trunk, now and in the cells' past
        self._unmasked_at = -inf
        self._reads_place = False  # the source that was better is read first, and may be enough
        self._scene: SceneCells | None = None
        self.latest: Measurement | None = None

    def add(self, sample: Sample, track: Track, surroundings: Surroundings) -> None:
        self._surroundings = surroundings
        if min(sample.shape) < SMALLEST_PICTURE_PX or track.kind is TrackKind.PLACE:
            self._body = None
        elif self._body and self._body.suits(sample, track):
            self._body.add(sample, track, surroundings)
        else:
            self._body = BodyCells(sample, track)

    def read(self, stamp: float, track: Track, scene: SceneCells | None) -> None:
        """Once a second. Nothing is read while the breath may be somebody else's."""
        self.latest, self._scene = None, scene
        self._follow_neighbours(stamp, track)
        if track.ambiguity or _is_too_small(track) or not (scene and self._surroundings):
            return
        others = (*self._surroundings.others, *track.intruders, head_of(track))
        place = PlaceCells(scene, track.place, others) if track.place else None
        sources: list[BodyCells | PlaceCells] = [one for one in (self._body, place) if one]
        readings = []
        for source in sources[::-1] if self._reads_place else sources:
            traces, steps = source.traces(stamp)
            own_steps = (stamp - max(track.own_since, self._unmasked_at)) * SAMPLE_RATE_HZ
            traces = traces.since_gap(_BRIDGED_STEPS).newest(own_steps)
            if len(traces.has_frames) >= _FEWEST_STEPS and steps.missing <= _BRIDGED_STEPS:
                reading = read(self._network, traces)
                is_wide = source is place or not track.face
                if is_wide and track.has_stopped and _shows_breath(reading):
                    # The cells reach beyond the body, where a fan may be all that still moves.
                    body = Box.holding(_trunk_of(track), track.place)
                    reading = read(self._network, _within(traces, source.cell_boxes, body))
                readings.append((reading, source, steps.end))
                if _signs_of_breath(reading) > SURE:
                    break
        if readings:
            # Breathing has stopped only if it has stopped at both.
            reading, source, end = max(readings, key=lambda one: _signs_of_breath(one[0]))
            self._reads_place = source is place
            reading = self._splicer.add(reading, end)
            breathes = _shows_breath(reading)
            self.latest = Measurement(
                reading,
                reading.breathing(source.cell_boxes) if breathes else None,
                track.face if breathes and track.face and reading.is_by_heat else source.box,
            )

    def evidence(self, stamp: float, track: Track, view: View, *, is_own: bool) -> Evidence:
        """Comes after `read`."""
        end = round(stamp * SAMPLE_RATE_HZ)
        if self._splicer.is_empty:
            steps = round(min(stamp - self._began, WINDOW_S) * SAMPLE_RATE_HZ)
            wave, probabilities, noise = np.full(steps, np.nan), None, nan
        else:
            (wave, probabilities), noise = self._splicer.until(end), self._splicer.noise
        latest, visibility = self.latest, self._visibility(stamp, track)
        if visibility is Visibility.CLEAR and not is_own:
            visibility = Visibility.NEIGHBOUR
        quality = latest.reading.probabilities.quality if latest else 0.0
        blame = Visibility.CLEAR
        if latest and self._scene and self._surroundings and quality < SURE:
            trunk, camera_moved = track.chest or track.body, self._surroundings.scene.camera_moved
            is_shaded = has_moving_shade(self._scene.light(stamp))
            blame = obstacle(latest.reading, trunk.size, camera_moved, is_shaded=is_shaded)
        return Evidence(
            stamp=stamp,
            subject_id=track.id,
            method=DEFAULT_METHOD,
            wave=wave,
            probabilities=probabilities,
            quality=quality,
            noise=noise,
            view=View.MOVED
            if track.ambiguity is Ambiguity.DISPLACED and view is View.GOOD
            else view,
            visibility=visibility,
            obstacle=blame,
            cells=latest.breathing.cells if latest and latest.breathing and quality > SURE else (),
        )

    def _follow_neighbours(self, stamp: float, track: Track) -> None:
        """Cells that a neighbour has just left still hold that neighbour's breaths."""
        others = self._surroundings.others if self._surroundings else ()
        self._masked = max((share_within(_trunk_of(track), box) for box in others), default=0.0)
        if self._masked < self._most_masked - _UNMASKED_SHARE:
            self._unmasked_at, self._most_masked = stamp, 0.0
        self._most_masked = max(self._most_masked, self._masked)

    def _visibility(self, stamp: float, track: Track) -> Visibility:
        """A still cover looks like a held breath, so on a changed body only breaths count."""
        if track.visibility is not Visibility.CLEAR:
            return track.visibility
        if _is_too_small(track):
            return Visibility.TOO_SMALL
        if track.changed_at == inf:
            # The cells that are left beside a neighbour may be those that never moved.
            is_blind = self._masked > MASKED_SHARE and not (self.latest and self.latest.breathing)
            return Visibility.COVERED if is_blind else Visibility.CLEAR
        if self.latest is None:
            return Visibility.COVERED
        # The quality bridges what passes by, but a change that stays needs breaths after it.
        reading = self.latest.reading
        recent, quality = (
            reading.probabilities.belief[-RECENT_SAMPLES:],
            reading.probabilities.quality,
        )
        if (stamp - track.changed_at) * SAMPLE_RATE_HZ >= RECENT_SAMPLES:
            quality = min(quality, recent[-1], recent.mean())
        if quality >= SURE:
            return Visibility.CLEAR
        return Visibility.MOVEMENT if is_moving(reading, RECENT_SAMPLES) else Visibility.COVERED


def _is_too_small(track: Track) -> bool:
    return (track.chest or track.body).size < _SMALLEST_TRUNK_PX or not (track.face or track.chest)


def _trunk_of(track: Track) -> Box:
    return track.chest if track.face else track.extent


def _shows_breath(reading: Reading) -> bool:
    return reading.probabilities.quality > MIN_P_VISIBLE


def _within(traces: Traces, cell_boxes: Sequence[Box], region: Box) -> Traces:
    inside = region.contains(np.array([box.centre for box in cell_boxes]))
    trunk, heat = np.split(inside, [len(traces.usable)])
    return replace(traces, usable=traces.usable & trunk, heat=traces.heat * heat)


def _signs_of_breath(reading: Reading) -> float:
    probabilities = reading.probabilities
    return float((probabilities.visible - probabilities.absent)[-2 * RECENT_SAMPLES :].mean())
