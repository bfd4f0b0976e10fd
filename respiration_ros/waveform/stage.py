"""Pictures and tracks in; evidence for the estimator and findings for the tracker out."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from math import inf, nan

import numpy as np

from respiration_ros.core.config.methods import DEFAULT_METHOD
from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.evidence import Evidence
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import (
    BreathingLevel,
    Finding,
    Findings,
    Track,
    Tracks,
    TrackState,
)
from respiration_ros.core.runtime.network import Network
from respiration_ros.imaging.modality import heat_polarity
from respiration_ros.motion.sample import Sample
from respiration_ros.motion.sampler import Sampler
from respiration_ros.motion.scene_cells import SMALLEST_PICTURE_PX, SceneCells
from respiration_ros.motion.surroundings import SceneMotion, Surroundings
from respiration_ros.tracking.overlap import NEARER, head_of, not_background, reach_of
from respiration_ros.tracking.ownership import BreathingTrace, is_own
from respiration_ros.waveform.breathing_level import breathing_level
from respiration_ros.waveform.fused import Fused
from respiration_ros.waveform.inputs import INPUTS_VERSION
from respiration_ros.waveform.search import search
from respiration_ros.waveform.temperature import ambient_temperature, skin_temperature

# Seconds without a breath. The search then looks at the subject too, and every second until an
# apnea would be due: the breath may have moved to where their cells are not.
_LOST_AFTER_S, _URGENT_S = 2.5, 10.0
_UNHURRIED_S, _BESIDE_SOMEBODY_S = 4.0, 8.0  # between searches that find nothing
_BORROWED_S = 4.5  # for which somebody else's breaths stay the newest in a waveform
_GREY_KINDS = {
    1: "thermal, white-hot",
    -1: "thermal, black-hot",
    0: "visible",
    None: "thermal or visible",
}


class WaveformStage:
    def __init__(self, weights: str = "") -> None:
        self._network = Network(DEFAULT_METHOD, weights, INPUTS_VERSION)
        self._polarities: deque[int] = deque(maxlen=15)
        self._polarity: int | None = None  # what the faces in a grey picture have shown
        self.reset()

    def reset(self) -> None:
        self.tracks = Tracks(0.0)
        self.findings: Findings | None = None  # set once a second, and None in between
        self._measured: list[Track] = []
        self._fused: dict[int, Fused] = {}  # by key, as are the next three
        self._breathed_at: dict[int, float] = {}
        self._borrowed_at: dict[int, float] = {}
        self._announced: set[int] = set()
        self._sampler, self._trigger = Sampler(), PeriodicTrigger(1.0)
        self._scene: SceneCells | None = None
        self._surroundings = Surroundings(SceneMotion(np.zeros(4)))
        self._searched_at, self._has_found = -inf, False

    def describe(self, appearance: str) -> str:
        """Completes the preparer's description of a grey picture."""
        rest = appearance.removeprefix(Modality.GREY.value)
        return appearance if rest == appearance else _GREY_KINDS[self._polarity] + rest

    def set_tracks(self, tracks: Tracks) -> None:
        """One doubtful detection is measured too. It keeps its turn for as long as it lasts."""
        unlisted = [
            one for one in tracks.tracks if one.state is TrackState.TENTATIVE and not one.id
        ]
        faces = sorted(
            (one for one in unlisted if one.kind is TrackKind.PERSON),
            key=lambda one: (one.key not in self._fused, -one.confidence),
        )
        watched = [one for one in unlisted if one.kind is TrackKind.WATCHED]
        self.tracks, self._measured = tracks, [*tracks.monitored, *watched, *faces[:1]]
        self._fused = {
            one.key: self._fused.get(one.key) or Fused(self._network, tracks.stamp)
            for one in self._measured
        }
        self._breathed_at = {key: self._breathed_at.get(key, tracks.stamp) for key in self._fused}
        if tracks.view is View.MOVED:
            self._scene = None  # its cells were chosen for another picture
        self._leave_bodies_out()

    def update(self, picture: Picture) -> list[Evidence]:
        """Once a second, the evidence of each subject. Somebody new is announced at once."""
        if sample := self._sampler.add(picture):
            self._add(sample)
        is_due, monitored = self._trigger.due(picture.stamp), self.tracks.monitored
        reported = [one for one in monitored if is_due or one.key not in self._announced]
        self._announced, self.findings = {one.key for one in monitored}, None
        if not (is_due or reported):
            return []
        read = self._measured if is_due else reported
        for track in read:
            self._fused[track.key].read(picture.stamp, track, self._scene)
        breathing = [
            (one, latest.breathing)
            for one in self._measured
            if (latest := self._fused[one.key].latest) and latest.breathing
        ]
        self._borrowed_at = {
            key: at for key, at in self._borrowed_at.items() if picture.stamp - at < _BORROWED_S
        } | {one.key: picture.stamp for one, own in breathing if not is_own(one, own, breathing)}
        borrowed = set(self._borrowed_at)
        if is_due:
            self.findings = self._findings(picture.stamp, borrowed)
        return self._evidence(picture, reported, borrowed)

    def surroundings_of(self, track: Track) -> Surroundings:
        """Other people are in the way, except those whose smaller face puts them behind."""
        others = tuple(
            _outline(other, beside=track)
            for other in self.tracks.tracks
            if other.key != track.key
            and other.state is TrackState.CONFIRMED
            and not (track.face.size > NEARER * other.face.size and other.role is track.role)
        )
        others += self.tracks.not_human
        # Below a face the cells lie on the trunk alone, where an intruder may be its own arm.
        return replace(self._surroundings, others=others + (() if track.face else track.intruders))

    def _add(self, sample: Sample) -> None:
        if self._scene is None and min(sample.shape) >= SMALLEST_PICTURE_PX:
            self._scene = SceneCells(sample)
            self._leave_bodies_out()
        if self._scene:
            self._surroundings = Surroundings(self._scene.measure(sample), (), self._polarity or 1)
        for track in self._measured:
            if fits(track.body, sample) and (track.face or track.chest):
                self._fused[track.key].add(sample, track, self.surroundings_of(track))

    def _leave_bodies_out(self) -> None:
        if self._scene:
            self._scene.leave_out(list(map(not_background, self.tracks.subjects.subjects)))

    def _findings(self, stamp: float, borrowed: set[int]) -> Findings:
        findings = []
        for track in self._measured:
            if latest := self._fused[track.key].latest:
                level = (
                    BreathingLevel.UNCLEAR
                    if track.key in borrowed
                    else breathing_level(latest.reading)
                )
                region = latest.region
                if track.kind in (TrackKind.WATCHED, TrackKind.BODY) and latest.breathing:
                    region = Box.holding_most(latest.breathing.cells) or region
                findings.append(Finding(track.key, level, region))
                if level >= BreathingLevel.BREATHING:
                    self._breathed_at[track.key] = stamp
        return Findings(stamp, (*findings, *self._search(stamp, borrowed)))

    def _search(self, stamp: float, borrowed: set[int]) -> list[Finding]:
        taken, known, lost = list[Box](), list[BreathingTrace](), dict[Track, BreathingTrace]()
        is_urgent = self._has_found
        for track in self.tracks.tracks:
            if not track.is_somebody:
                continue
            latest = self._fused[track.key].latest if track.key in self._fused else None
            unseen_s = stamp - self._breathed_at.get(track.key, stamp)
            is_lost = unseen_s > _LOST_AFTER_S or track.state is TrackState.HIDDEN
            if track.ambiguity or not is_lost:
                taken.append(reach_of(track))
                if latest and latest.breathing and track.key not in borrowed:
                    known.append(latest.breathing)
            else:
                is_urgent |= unseen_s < _URGENT_S or track.key in borrowed
                if latest and track.key not in borrowed:
                    lost[track] = latest.reading.breathing(())
        is_urgent |= not taken and "" not in self.tracks.searched
        wait_s = 0 if is_urgent else _BESIDE_SOMEBODY_S if taken else _UNHURRIED_S
        if not self._scene or stamp - self._searched_at < wait_s:
            return []
        taken += [*map(head_of, self.tracks.tracks), *self.tracks.not_human]
        found = list(search(self._network, self._scene, stamp, taken, known, lost))
        self._searched_at, self._has_found = (
            stamp,
            any(one.level >= BreathingLevel.LIKELY for one in found),
        )
        return found

    def _evidence(
        self, picture: Picture, reported: Sequence[Track], borrowed: set[int]
    ) -> list[Evidence]:
        faces = [
            one for one in self.tracks.tracks if one.face and one.state is TrackState.CONFIRMED
        ]
        is_grey = picture.modality is not Modality.VISIBLE and picture.intensity.dtype == np.uint8
        if is_grey and faces:
            self._polarities.append(heat_polarity(picture.intensity, faces[0].face))
            self._polarity = max((1, 0, -1), key=self._polarities.count)
        ambient = ambient_temperature(picture, [one.body for one in faces])
        view = View.FROZEN if picture.frozen and self.tracks.view is View.GOOD else self.tracks.view
        return [
            replace(
                self._fused[one.key].evidence(
                    picture.stamp, one, view, is_own=one.key not in borrowed
                ),
                skin_temperature_c=skin_temperature(picture, one.face) if one in faces else nan,
                ambient_temperature_c=ambient,
            )
            for one in reported
        ]


def _outline(other: Track, beside: Track) -> Box:
    """Where either has no face, the bodies' outlines are unknown, so more is left out."""
    if other.kind is TrackKind.BODY and beside.kind is TrackKind.PLACE:
        # The box of a whole body also holds whatever lies beside it, such as a cat.
        return other.extent.scaled(0.5)
    return other.extent if beside.face and other.face else reach_of(other)


def fits(region: Box, sample: Sample) -> bool:
    """For a moment after the image has changed size, the regions are still the old ones."""
    return region.clipped(sample.shape) == region
