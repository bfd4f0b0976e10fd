"""The detector `pose`: searches with BlazePose, checks what it finds, and follows it."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.detection.anatomy import regions
from respiration_ros.detection.blazepose import Pose, Proposal, shared_blazepose
from respiration_ros.detection.detector import SAME_PERSON_IOU, Detection
from respiration_ros.detection.pose_check import CONVINCING, LIKELY, PLAUSIBLE, pose_evidence
from respiration_ros.detection.views import PoseCrop, Tones, search_views
from respiration_ros.imaging.window import Window

_CHECKS_AVERAGED = 2  # so that one lucky check does not make a person
_PASSED_KEEP_S, _FAILED_KEEP_S = 20.0, 4.0  # until the next check
_STILL_KEEP_S = 120.0  # the same for a convincing one, while no look has found a change
_UNCHANGED_KEEP_S = 15.0  # until the landmarks are placed again
# Views a look, besides the plain one, while nobody is there: in the first looks, and later.
_FIRST_VIEWS, _LATER_VIEWS, _FIRST_LOOKS = 3, 2, 12
_SMALLEST_RADIUS = 0.11  # of the window; below it the network takes eyes and buttons for people
_LANDMARKS_STRAY_RADII = 0.25  # farther from the proposal, they have gone to a neighbour


@dataclass(frozen=True)
class _Sighting:
    pose: Pose
    tone: str
    detection: Detection  # its confidence is the mean of `checks`
    checks: tuple[float, ...]
    checked_at: float


class PoseDetector:
    def __init__(self, zones: Sequence[Zone] = (), *, searching: bool = True) -> None:
        """Unless `searching`, it looks only where it is given hints."""
        self._network = shared_blazepose()
        self._zones, self.searching = zones, searching
        self._start_over()

    def _start_over(self) -> None:
        self._sightings: list[_Sighting] = []
        self._looks, self._turn = 0, itertools.count()
        self._followed_at = self._changed_at = -np.inf

    def detect(
        self,
        picture: Picture,
        tracked: Sequence[Box] = (),
        *,
        hints: Sequence[Detection] = (),
        unchanged: bool = False,
    ) -> list[Detection]:
        """`hints` are another detector's. `unchanged` says that the scene has not changed."""
        if picture.restarted:
            self._start_over()
        self._looks += 1
        resting = unchanged and picture.stamp - self._followed_at < _UNCHANGED_KEEP_S
        self._find_again(picture, unchanged=unchanged, resting=resting)
        for hint in hints:
            if not any(hint.overlap(one.detection) > SAME_PERSON_IOU for one in self._sightings):
                self._search(self._tones.window_on(hint), "plain")
        if self.searching:
            somebody = any(one.checked for one in (*hints, *self._detections))
            for view in self._views(somebody, resting):
                self._search(view.window(self._tones["plain"].shape), view.tone)
        return self._detections

    def follow(self, picture: Picture) -> list[Detection]:
        """As `detect` on a picture that has changed, without the search for others."""
        self._find_again(picture, unchanged=False, resting=False)
        return self._detections

    def _find_again(self, picture: Picture, *, unchanged: bool, resting: bool) -> None:
        self._picture, self._tones = picture, Tones(picture)
        self._earlier, self._sightings = self._sightings, []
        if not unchanged:
            self._changed_at = picture.stamp
        if not resting:
            self._followed_at = picture.stamp
        for earlier in self._earlier:
            if resting and not self._is_due(earlier):
                self._sightings.append(earlier)
            elif earlier.detection.plausible:
                self._follow(earlier)

    @property
    def _detections(self) -> list[Detection]:
        return [sighting.detection for sighting in self._sightings]

    def _views(self, somebody: bool, resting: bool) -> list[PoseCrop]:
        """Once somebody is found the search for others goes on, at a slower pace."""
        views = search_views(self._picture, self._zones)
        if somebody and self._looks > 2:
            count = 1 if resting else self._looks % 2
        else:
            count = _FIRST_VIEWS if self._looks <= _FIRST_LOOKS else _LATER_VIEWS
        others = [views[next(self._turn) % len(views)] for _ in range(count)]
        return others if resting else [PoseCrop(), *others]

    def _follow(self, earlier: _Sighting) -> None:
        """The landmarks say where to look next; if they fade, the proposer has a try there."""
        image, proposal = self._tones[earlier.tone], earlier.pose.proposal
        pose = self._network.pose(image, proposal)
        if pose and pose.certainty >= PLAUSIBLE:
            self._add(pose.proposal, pose, earlier.tone)
        else:
            self._search(self._tones.window_on(earlier.detection), earlier.tone)

    def _search(self, window: Window, tone: str) -> None:
        image = self._tones[tone]
        for proposal in self._network.propose(image, window):
            if proposal.radius_px < _SMALLEST_RADIUS * window.side or any(
                _faces_apart(proposal, one.pose.proposal) < 0.8
                for one in self._sightings
                if one.detection.plausible
            ):
                continue
            pose = self._network.pose(image, proposal)
            stray = _LANDMARKS_STRAY_RADII * proposal.radius_px
            if pose and np.linalg.norm(pose.nose - proposal.face) < stray:
                self._add(proposal, pose, tone)

    def _add(self, proposal: Proposal, pose: Pose, tone: str) -> None:
        """Of two sightings of one person, the better stays."""
        landmarks = pose.landmarks * (self._tones.scale, self._tones.scale, 1)
        found = regions(landmarks, 0, self._picture.intensity.shape)
        if not found.face:
            return
        rivals = [one for one in self._sightings if _is_part_of(found, one.detection)]
        if any(one.detection.checked or one.pose.certainty >= pose.certainty for one in rivals):
            return
        earlier = next(
            (one for one in self._earlier if found.overlap(one.detection) > SAME_PERSON_IOU), None
        )
        if earlier and not self._is_due(earlier) and _is_as_clear(pose, earlier):
            checks, checked_at = earlier.checks, earlier.checked_at
        else:
            evidence = pose_evidence(self._network, self._tones[tone], proposal, pose)
            checks = (*(earlier.checks if earlier else ()), evidence)[-_CHECKS_AVERAGED:]
            checked_at = self._picture.stamp
        level = fmean(checks)
        found = replace(
            found, confidence=level, checked=level >= LIKELY, plausible=level >= PLAUSIBLE
        )
        if all(one.detection.confidence <= found.confidence for one in rivals):
            self._sightings = [one for one in self._sightings if one not in rivals]
            self._sightings.append(_Sighting(pose, tone, found, checks, checked_at))

    def _is_due(self, sighting: _Sighting) -> bool:
        """For another check."""
        passes = {check >= PLAUSIBLE for check in sighting.checks}
        if len(passes) > 1 or (True in passes and len(sighting.checks) < _CHECKS_AVERAGED):
            return True
        keep_s = _PASSED_KEEP_S if sighting.detection.checked else _FAILED_KEEP_S
        if sighting.detection.confidence >= CONVINCING and sighting.checked_at >= self._changed_at:
            keep_s = _STILL_KEEP_S
        return self._picture.stamp - sighting.checked_at > keep_s


def _is_as_clear(pose: Pose, earlier: _Sighting) -> bool:
    """False when a face has come into view, or gone from it, since the checks."""
    return (pose.certainty >= PLAUSIBLE) == earlier.detection.plausible


def _faces_apart(one: Proposal, other: Proposal) -> float:
    """In face sizes."""
    return float(np.linalg.norm(one.face - other.face) * 4 / max(one.radius_px, other.radius_px))


def _is_part_of(one: Detection, other: Detection) -> bool:
    """A second sight of the same face, or a face in the print on somebody's shirt."""
    on_chest = other.checked and other.chest.scaled(0.7).contains(one.face.centre)
    return one.overlap(other) > SAME_PERSON_IOU or bool(on_chest)
