"""Turns pictures and tracks into evidence for the estimator and findings for the tracker."""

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
from respiration_ros.motion.scene_cells import MIN_PICTURE_PX, SceneCells
from respiration_ros.motion.surroundings import SceneMotion, Surroundings
from respiration_ros.tracking.overlap import (
    IN_FRONT_SIZE_RATIO,
    breathing_region_of,
    foreground_box,
    head_of,
)
from respiration_ros.tracking.ownership import BreathingTrace, is_own
from respiration_ros.waveform.breathing_level import breathing_level
from respiration_ros.waveform.fused import Fused
from respiration_ros.waveform.inputs import INPUTS_VERSION
from respiration_ros.waveform.search import search
from respiration_ros.waveform.temperature import ambient_temperature, skin_temperature

# After this long without a breath, a subject's own region is searched too, since the breathing may
# have moved to where their cells are not.
_LOST_AFTER_S = 2.5
# That search runs every second until this long after the last breath, which is the default apnea_s.
_URGENT_UNTIL_S = 10.0
# These are the times between searches that find nothing, when nobody is known and when somebody is.
_EMPTY_SEARCH_PERIOD_S = 4.0
_OCCUPIED_SEARCH_PERIOD_S = 8.0
# After a track last showed a neighbour's breaths, its waveform is not used for this long.
_CROSSTALK_S = 4.5
# The keys are the results of `heat_polarity`, and None until a face has been seen.
_GREY_KINDS = {
    1: "thermal, white-hot",
    -1: "thermal, black-hot",
    0: "visible",
    None: "thermal or visible",
}


class WaveformStage:
    """Measures the breathing of every track, and searches for breathing that has no track.

    Call `set_tracks` whenever the tracker has a result, and `update` with every picture. After an
    update, `findings` holds what to pass back to the tracker, if anything.
    """

    def __init__(self, weights: str = "") -> None:
        """`weights` is the path of the network's ONNX file, or empty for the shipped one."""
        self._network = Network(DEFAULT_METHOD, weights, INPUTS_VERSION)
        self._polarities: deque[int] = deque(maxlen=15)
        self._polarity: int | None = None  # the commonest of those, from faces in a grey picture
        self.reset()

    def reset(self) -> None:
        """Forgets the tracks and their history, as is needed after a break in the pictures."""
        self.tracks = Tracks(0.0)
        self.findings: Findings | None = None  # set once a second, and None in between
        self._measured: list[Track] = []
        self._fused: dict[int, Fused] = {}  # by the track's key, as are the next three
        self._breathed_at: dict[int, float] = {}
        self._crosstalk_at: dict[int, float] = {}
        self._announced: set[int] = set()
        self._sampler, self._trigger = Sampler(), PeriodicTrigger(1.0)
        self._scene: SceneCells | None = None
        self._surroundings = Surroundings(SceneMotion(np.zeros(4)))
        self._searched_at, self._has_found = -inf, False

    def describe(self, appearance: str) -> str:
        """Returns the preparer's description, with "grey" replaced by what the faces have shown."""
        rest = appearance.removeprefix(Modality.GREY.value)
        return appearance if rest == appearance else _GREY_KINDS[self._polarity] + rest

    def set_tracks(self, tracks: Tracks) -> None:
        """Chooses what to measure: the monitored subjects, watched zones and one tentative face.

        The tentative face keeps its turn for as long as its track lasts.
        """
        tentative = [
            track for track in tracks.tracks if track.state is TrackState.TENTATIVE and not track.id
        ]
        faces = sorted(
            (track for track in tentative if track.kind is TrackKind.PERSON),
            key=lambda track: (track.key not in self._fused, -track.confidence),
        )
        watched = [track for track in tentative if track.kind is TrackKind.WATCHED]
        self.tracks, self._measured = tracks, [*tracks.monitored, *watched, *faces[:1]]
        self._fused = {
            track.key: self._fused.get(track.key) or Fused(self._network, tracks.stamp)
            for track in self._measured
        }
        self._breathed_at = {key: self._breathed_at.get(key, tracks.stamp) for key in self._fused}
        if tracks.view is View.MOVED:
            self._scene = None  # its history is of another picture
        self._leave_bodies_out()

    def update(self, picture: Picture) -> list[Evidence]:
        """Returns the evidence of each monitored subject once a second, and otherwise nothing.

        The first evidence of a new subject is returned at once.
        """
        if sample := self._sampler.add(picture):
            self._add_sample(sample)
        is_due, monitored = self._trigger.due(picture.stamp), self.tracks.monitored
        reported = [track for track in monitored if is_due or track.key not in self._announced]
        self._announced, self.findings = {track.key for track in monitored}, None
        if not (is_due or reported):
            return []
        for track in self._measured if is_due else reported:
            self._fused[track.key].measure(picture.stamp, track, self._scene)
        self._update_crosstalk(picture.stamp)
        if is_due:
            self.findings = self._findings(picture.stamp)
        return self._evidence(picture, reported)

    def surroundings_of(self, track: Track) -> Surroundings:
        """Returns the latest surroundings, with the regions that this track's cells must leave out.

        Other people are left out, except those whose smaller face puts them behind.
        """
        others = tuple(
            _outline(other, beside=track)
            for other in self.tracks.tracks
            if other.key != track.key
            and other.state is TrackState.CONFIRMED
            and not (
                track.face.size > IN_FRONT_SIZE_RATIO * other.face.size and other.role is track.role
            )
        )
        others += self.tracks.not_human
        # Below a face the cells lie on the trunk alone, where an intruder may be its own arm.
        return replace(self._surroundings, others=others + (() if track.face else track.intruders))

    def _add_sample(self, sample: Sample) -> None:
        if self._scene is None and min(sample.shape) >= MIN_PICTURE_PX:
            self._scene = SceneCells(sample)
            self._leave_bodies_out()
        if self._scene:
            self._surroundings = Surroundings(self._scene.measure(sample), (), self._polarity or 1)
        for track in self._measured:
            if is_in_picture(track.body, sample) and (track.face or track.chest):
                self._fused[track.key].add(sample, track, self.surroundings_of(track))

    def _leave_bodies_out(self) -> None:
        if self._scene:
            self._scene.set_foreground(list(map(foreground_box, self.tracks.subjects.subjects)))

    def _update_crosstalk(self, stamp: float) -> None:
        """Keeps in `_crosstalk_at` the tracks that have lately shown somebody else's breaths."""
        breathing = [
            (track, latest.breathing)
            for track in self._measured
            if (latest := self._fused[track.key].latest) and latest.breathing
        ]
        self._crosstalk_at = {
            key: at for key, at in self._crosstalk_at.items() if stamp - at < _CROSSTALK_S
        }
        for track, trace in breathing:
            if not is_own(track, trace, breathing):
                self._crosstalk_at[track.key] = stamp

    def _findings(self, stamp: float) -> Findings:
        findings = []
        for track in self._measured:
            if latest := self._fused[track.key].latest:
                level = (
                    BreathingLevel.UNCLEAR
                    if track.key in self._crosstalk_at
                    else breathing_level(latest.inference)
                )
                region = latest.region
                if track.kind in (TrackKind.WATCHED, TrackKind.BODY) and latest.breathing:
                    region = Box.robust_union(latest.breathing.cells) or region
                findings.append(Finding(track.key, level, region))
                if level >= BreathingLevel.BREATHING:
                    self._breathed_at[track.key] = stamp
        return Findings(stamp, (*findings, *self._search(stamp)))

    def _search(self, stamp: float) -> list[Finding]:
        """Runs the search if it is due. See `search` for `taken`, `known` and `lost`."""
        taken, known, lost = list[Box](), list[BreathingTrace](), dict[Track, BreathingTrace]()
        is_urgent = self._has_found
        for track in self.tracks.tracks:
            if not track.is_somebody:
                continue
            latest = self._fused[track.key].latest if track.key in self._fused else None
            has_crosstalk = track.key in self._crosstalk_at
            since_breath_s = stamp - self._breathed_at.get(track.key, stamp)
            is_lost = since_breath_s > _LOST_AFTER_S or track.state is TrackState.HIDDEN
            if track.ambiguity or not is_lost:
                taken.append(breathing_region_of(track))
                if latest and latest.breathing and not has_crosstalk:
                    known.append(latest.breathing)
            else:
                is_urgent |= since_breath_s < _URGENT_UNTIL_S or has_crosstalk
                if latest and not has_crosstalk:
                    lost[track] = latest.inference.breathing_trace(())
        # The zone without a name is the whole picture, which cannot be called empty unsearched.
        is_urgent |= not taken and "" not in self.tracks.searched
        period_s = _OCCUPIED_SEARCH_PERIOD_S if taken else _EMPTY_SEARCH_PERIOD_S
        if not self._scene or stamp - self._searched_at < (0 if is_urgent else period_s):
            return []
        taken += [*map(head_of, self.tracks.tracks), *self.tracks.not_human]
        found = list(search(self._network, self._scene, stamp, taken, known, lost))
        self._searched_at = stamp
        self._has_found = any(finding.level >= BreathingLevel.LIKELY for finding in found)
        return found

    def _evidence(self, picture: Picture, reported: Sequence[Track]) -> list[Evidence]:
        with_faces = [
            track
            for track in self.tracks.tracks
            if track.face and track.state is TrackState.CONFIRMED
        ]
        is_grey = picture.modality is not Modality.VISIBLE and picture.intensity.dtype == np.uint8
        if is_grey and with_faces:
            self._polarities.append(heat_polarity(picture.intensity, with_faces[0].face))
            self._polarity = max((1, 0, -1), key=self._polarities.count)
        ambient = ambient_temperature(picture, [track.body for track in with_faces])
        view = View.FROZEN if picture.frozen and self.tracks.view is View.GOOD else self.tracks.view
        results = []
        for track in reported:
            evidence = self._fused[track.key].evidence(
                picture.stamp, track, view, is_own=track.key not in self._crosstalk_at
            )
            skin = skin_temperature(picture, track.face) if track in with_faces else nan
            results.append(
                replace(evidence, skin_temperature_c=skin, ambient_temperature_c=ambient)
            )
        return results


def _outline(other: Track, beside: Track) -> Box:
    """Returns the region of `other` to leave out when the track `beside` is measured.

    It is larger if either has no face, since the outlines of the bodies are then unknown.
    """
    if other.kind is TrackKind.BODY and beside.kind is TrackKind.PLACE:
        # The box of a whole body also holds whatever lies beside it, such as a cat.
        return other.extent.scaled(0.5)
    return other.extent if beside.face and other.face else breathing_region_of(other)


def is_in_picture(region: Box, sample: Sample) -> bool:
    """Whether `region` lies wholly in the picture, as it may not just after a change of size."""
    return region.clipped(sample.shape) == region
