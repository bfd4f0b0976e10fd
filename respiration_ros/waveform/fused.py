"""Runs `fused` for one track: measures its cells, runs the network and splices the windows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf, nan

import numpy as np

from respiration_ros.core.config.methods import DEFAULT_METHOD
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import (
    HIGH_PROBABILITY,
    MIN_P_VISIBLE,
    RECENT_SAMPLES,
    SAMPLE_RATE_HZ,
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
from respiration_ros.motion.scene_cells import MIN_PICTURE_PX, SceneCells
from respiration_ros.motion.surroundings import Surroundings
from respiration_ros.motion.traces import Traces
from respiration_ros.tracking.overlap import MASKED_SHARE, head_of, share_within
from respiration_ros.tracking.ownership import BreathingTrace
from respiration_ros.waveform.inference import Inference, infer
from respiration_ros.waveform.lighting import has_moving_shade
from respiration_ros.waveform.obstacles import is_moving, likeliest_obstacle
from respiration_ros.waveform.splicing import Splicer

_MIN_TRUNK_PX = 10
_MIN_WINDOW_SAMPLES = 50
_MAX_GAP_SAMPLES = 32  # a thermal camera's shutter is closed for less than this
# A neighbour has left when they mask this much less of the trunk. Their box jitters by less.
_UNMASKED_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Measurement:
    """What has been inferred about one track in one second."""

    inference: Inference
    breathing: BreathingTrace | None  # None unless the inference shows breaths
    region: Box  # the tracker watches its appearance, to tell whether what breathes is still there


class Fused:
    """One track's cells, and the waveform that has been spliced from them so far.

    Call `add` with every sample. Once a second call `measure`, and then `evidence`.
    """

    def __init__(self, network: Network, stamp: float) -> None:
        self._network, self._began = network, stamp
        self._body: BodyCells | None = None
        self._surroundings: Surroundings | None = None
        self._splicer = Splicer()
        self._masked = 0.0  # the share of the trunk that lies behind a neighbour
        self._max_masked = 0.0  # its maximum since `_unmasked_at`
        self._unmasked_at = -inf
        # The cells that were better last time are tried first, which often saves an inference.
        self._place_was_better = False
        self._scene: SceneCells | None = None
        self.latest: Measurement | None = None

    def add(self, sample: Sample, track: Track, surroundings: Surroundings) -> None:
        """Measures the body's cells in this sample. A track that is only a place has none."""
        self._surroundings = surroundings
        if min(sample.shape) < MIN_PICTURE_PX or track.kind is TrackKind.PLACE:
            self._body = None
        elif self._body and self._body.can_continue(sample, track):
            self._body.add(sample, track, surroundings)
        else:
            self._body = BodyCells(sample, track)

    def measure(self, stamp: float, track: Track, scene: SceneCells | None) -> None:
        """Runs the network on the track's cells, splices its waveform on, and sets `latest`.

        A track may have cells both on its body and at a place where its breathing was found.
        `latest` is None while nothing can be measured, or the breath may be somebody else's.
        """
        self.latest, self._scene = None, scene
        self._update_masking(stamp, track)
        if track.ambiguity or _is_too_small(track) or not (scene and self._surroundings):
            return
        others = (*self._surroundings.others, *track.intruders, head_of(track))
        place = PlaceCells(scene, track.place, others) if track.place else None
        ordered = (place, self._body) if self._place_was_better else (self._body, place)
        sources: list[BodyCells | PlaceCells] = [source for source in ordered if source]
        candidates = []
        for source in sources:
            traces, window = source.traces(stamp)
            own_samples = (stamp - max(track.own_since, self._unmasked_at)) * SAMPLE_RATE_HZ
            traces = traces.since_gap(_MAX_GAP_SAMPLES).newest(own_samples)
            if len(traces.has_frames) < _MIN_WINDOW_SAMPLES or window.missing > _MAX_GAP_SAMPLES:
                continue
            inference = infer(self._network, traces)
            reaches_beyond_body = source is place or not track.face
            if reaches_beyond_body and track.has_stopped and _shows_breath(inference):
                # A fan beside the body may be all that still moves, and must not end an apnea.
                body = Box.union(_trunk_of(track), track.place)
                inference = infer(self._network, _within(traces, source.cell_boxes, body))
            candidates.append((inference, source, window.end))
            if _breathing_score(inference) > HIGH_PROBABILITY:
                break
        if not candidates:
            return
        # The better of the two counts, so breathing has stopped only if it has stopped in both.
        inference, source, end = max(candidates, key=lambda each: _breathing_score(each[0]))
        self._place_was_better = source is place
        inference = self._splicer.add(inference, end)
        breathes = _shows_breath(inference)
        self.latest = Measurement(
            inference,
            inference.breathing_trace(source.cell_boxes) if breathes else None,
            track.face if breathes and track.face and inference.is_by_heat else source.box,
        )

    def evidence(self, stamp: float, track: Track, view: View, *, is_own: bool) -> Evidence:
        """Returns the evidence as of the last `measure`. `is_own` is False during crosstalk."""
        if self._splicer.is_empty:
            # In the graph, a new track can come from a picture that is still in the queue here.
            age_s = max(stamp - self._began, 0.0)
            samples = round(min(age_s, WINDOW_S) * SAMPLE_RATE_HZ)
            wave, probabilities, noise = np.full(samples, np.nan), None, nan
        else:
            wave, probabilities = self._splicer.until(round(stamp * SAMPLE_RATE_HZ))
            noise = self._splicer.noise
        latest, visibility = self.latest, self._visibility(stamp, track)
        if visibility is Visibility.CLEAR and not is_own:
            visibility = Visibility.NEIGHBOUR
        if track.ambiguity is Ambiguity.DISPLACED and view is View.GOOD:
            view = View.MOVED
        quality = latest.inference.probabilities.quality if latest else 0.0
        return Evidence(
            stamp=stamp,
            subject_id=track.id,
            method=DEFAULT_METHOD,
            wave=wave,
            probabilities=probabilities,
            quality=quality,
            noise=noise,
            view=view,
            visibility=visibility,
            obstacle=self._obstacle(stamp, track)
            if quality < HIGH_PROBABILITY
            else Visibility.CLEAR,
            cells=latest.breathing.cells
            if latest and latest.breathing and quality > HIGH_PROBABILITY
            else (),
        )

    def _obstacle(self, stamp: float, track: Track) -> Visibility:
        if not (self.latest and self._scene and self._surroundings):
            return Visibility.CLEAR
        return likeliest_obstacle(
            self.latest.inference,
            (track.chest or track.body).size,
            self._surroundings.scene.camera_moved_share,
            is_shaded=has_moving_shade(self._scene.brightness_increments(stamp)),
        )

    def _update_masking(self, stamp: float, track: Track) -> None:
        """Notes when a neighbour leaves the trunk, as the cells' history holds their breaths."""
        others = self._surroundings.others if self._surroundings else ()
        self._masked = max((share_within(_trunk_of(track), box) for box in others), default=0.0)
        if self._masked < self._max_masked - _UNMASKED_SHARE:
            self._unmasked_at, self._max_masked = stamp, 0.0
        self._max_masked = max(self._max_masked, self._masked)

    def _visibility(self, stamp: float, track: Track) -> Visibility:
        """Returns what rules out an estimate for this track, or CLEAR.

        A still cover looks like a held breath. So once the body's appearance has changed, it counts
        as clear only while it shows breaths.
        """
        if track.visibility is not Visibility.CLEAR:
            return track.visibility
        if _is_too_small(track):
            return Visibility.TOO_SMALL
        if track.changed_at == inf:
            # The cells that a neighbour leaves uncovered may be those that never showed the breath.
            shows_breath = self.latest and self.latest.breathing
            is_covered = self._masked > MASKED_SHARE and not shows_breath
            return Visibility.COVERED if is_covered else Visibility.CLEAR
        if self.latest is None:
            return Visibility.COVERED
        inference = self.latest.inference
        quality = inference.probabilities.quality
        # The quality bridges a brief disturbance, but a lasting change needs breaths after it.
        if (stamp - track.changed_at) * SAMPLE_RATE_HZ >= RECENT_SAMPLES:
            recent_belief = inference.probabilities.belief[-RECENT_SAMPLES:]
            quality = min(quality, recent_belief[-1], recent_belief.mean())
        if quality >= HIGH_PROBABILITY:
            return Visibility.CLEAR
        return Visibility.MOVEMENT if is_moving(inference, RECENT_SAMPLES) else Visibility.COVERED


def _is_too_small(track: Track) -> bool:
    return (track.chest or track.body).size < _MIN_TRUNK_PX or not (track.face or track.chest)


def _trunk_of(track: Track) -> Box:
    return track.chest if track.face else track.extent


def _shows_breath(inference: Inference) -> bool:
    return inference.probabilities.quality > MIN_P_VISIBLE


def _within(traces: Traces, cell_boxes: Sequence[Box], region: Box) -> Traces:
    """Returns the traces with the cells outside `region` left out."""
    inside = region.contains(np.array([box.centre for box in cell_boxes]))
    trunk, heat = np.split(inside, [len(traces.usable)])
    return replace(traces, usable=traces.usable & trunk, heat=traces.heat * heat)


def _breathing_score(inference: Inference) -> float:
    """Returns a score from -1, if breathing was absent of late, to 1, if it was visible."""
    probabilities = inference.probabilities
    return float((probabilities.visible - probabilities.absent)[-2 * RECENT_SAMPLES :].mean())
