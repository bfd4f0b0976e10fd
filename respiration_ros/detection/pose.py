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
from respiration_ros.detection.pose_crops import PoseCrop, ToneMaps, search_crops
from respiration_ros.imaging.rotated_crop import RotatedCrop

# This many checks are averaged, so that one lucky check does not make a person.
_CHECKS_AVERAGED = 2
# The time until the next check, after one that was passed and after one that was failed.
_RECHECK_PASSED_S, _RECHECK_FAILED_S = 20.0, 4.0
# A convincing person is checked only this often while the picture does not change.
_RECHECK_STILL_S = 120.0
# Even in an unchanged picture, the landmarks are placed again after this time.
_MAX_POSE_AGE_S = 15.0
# While nobody has been found, each cycle searches this many crops besides the plain picture.
_EARLY_CROPS, _LATER_CROPS = 3, 2
_EARLY_CYCLES = 12
# In proposals smaller than this share of the window, the network takes eyes and buttons for people.
_MIN_RADIUS = 0.11
# Landmarks whose nose is farther than this from the proposal's face have gone to a neighbour.
_MAX_NOSE_OFFSET_RADII = 0.25


@dataclass(frozen=True)
class _Sighting:
    """One pose, with the tone in which it was found and the evidence of its latest checks."""

    pose: Pose
    tone: str
    detection: Detection  # Its confidence is the mean of `checks`.
    checks: tuple[float, ...]
    checked_at: float


class PoseDetector:
    """A `Detector` that remembers each pose and its checks, to spare inferences in later pictures.

    Each of the `zones` is also searched as a crop. Unless `searching`, it looks for new people only
    where it is given hints.
    """

    def __init__(self, zones: Sequence[Zone] = (), *, searching: bool = True) -> None:
        self._network = shared_blazepose()
        self._zones, self.searching = zones, searching
        self._reset()

    def _reset(self) -> None:
        self._sightings: list[_Sighting] = []
        self._cycles, self._crop_index = 0, itertools.count()
        self._followed_at = self._changed_at = -np.inf

    def detect(
        self,
        picture: Picture,
        tracked: Sequence[Box] = (),
        *,
        hints: Sequence[Detection] = (),
        unchanged: bool = False,
    ) -> list[Detection]:
        """Finds the earlier people again, and then searches for new ones.

        `hints` are another detector's detections, at which it looks closely. `unchanged` says that
        the picture is as in the previous call.
        """
        if picture.restarted:
            self._reset()
        self._cycles += 1
        reuses_poses = unchanged and picture.stamp - self._followed_at < _MAX_POSE_AGE_S
        self._find_again(picture, unchanged=unchanged, reuses_poses=reuses_poses)
        for hint in hints:
            if not any(hint.overlap(known) > SAME_PERSON_IOU for known in self._detections):
                self._search(self._tones.window_on(hint), "plain")
        if self.searching:
            has_somebody = any(found.checked for found in (*hints, *self._detections))
            for crop in self._next_crops(has_somebody, reuses_poses):
                self._search(crop.window(self._tones["plain"].shape), crop.tone)
        return self._detections

    def follow(self, picture: Picture) -> list[Detection]:
        """Finds the earlier people again in a picture that has changed, without a search."""
        self._find_again(picture, unchanged=False, reuses_poses=False)
        return self._detections

    def _find_again(self, picture: Picture, *, unchanged: bool, reuses_poses: bool) -> None:
        self._picture, self._tones = picture, ToneMaps(picture)
        self._previous, self._sightings = self._sightings, []
        if not unchanged:
            self._changed_at = picture.stamp
        if not reuses_poses:
            self._followed_at = picture.stamp
        for earlier in self._previous:
            if reuses_poses and not self._is_check_due(earlier):
                self._sightings.append(earlier)
            elif earlier.detection.plausible:
                self._follow(earlier)

    @property
    def _detections(self) -> list[Detection]:
        return [sighting.detection for sighting in self._sightings]

    def _next_crops(self, has_somebody: bool, reuses_poses: bool) -> list[PoseCrop]:
        """Returns this cycle's crops. Once somebody is found, the search goes on more slowly."""
        crops = search_crops(self._picture, self._zones)
        if has_somebody and self._cycles > 2:
            count = 1 if reuses_poses else self._cycles % 2
        else:
            count = _EARLY_CROPS if self._cycles <= _EARLY_CYCLES else _LATER_CROPS
        others = [crops[next(self._crop_index) % len(crops)] for _ in range(count)]
        return others if reuses_poses else [PoseCrop(), *others]

    def _follow(self, earlier: _Sighting) -> None:
        """Looks where the earlier landmarks point. If that fails, searches around the old face."""
        image, proposal = self._tones[earlier.tone], earlier.pose.proposal
        pose = self._network.pose(image, proposal)
        if pose and pose.certainty >= PLAUSIBLE:
            self._add(pose.proposal, pose, earlier.tone)
        else:
            self._search(self._tones.window_on(earlier.detection), earlier.tone)

    def _search(self, window: RotatedCrop, tone: str) -> None:
        image = self._tones[tone]
        for proposal in self._network.propose(image, window):
            if proposal.radius_px < _MIN_RADIUS * window.side or any(
                _faces_apart(proposal, sighting.pose.proposal) < 0.8
                for sighting in self._sightings
                if sighting.detection.plausible
            ):
                continue
            pose = self._network.pose(image, proposal)
            max_offset = _MAX_NOSE_OFFSET_RADII * proposal.radius_px
            if pose and np.linalg.norm(pose.nose - proposal.face) < max_offset:
                self._add(proposal, pose, tone)

    def _add(self, proposal: Proposal, pose: Pose, tone: str) -> None:
        """Checks a pose if that is due, and keeps it unless it duplicates a better sighting."""
        landmarks = pose.landmarks * (self._tones.scale, self._tones.scale, 1)
        found = regions(landmarks, 0, self._picture.intensity.shape)
        if not found.face:
            return
        duplicates = [one for one in self._sightings if _is_duplicate(found, one.detection)]
        if any(one.detection.checked or one.pose.certainty >= pose.certainty for one in duplicates):
            return
        earlier = next(
            (one for one in self._previous if found.overlap(one.detection) > SAME_PERSON_IOU), None
        )
        if earlier and not self._is_check_due(earlier) and _is_as_clear(pose, earlier):
            checks, checked_at = earlier.checks, earlier.checked_at
        else:
            evidence = pose_evidence(self._network, self._tones[tone], proposal, pose)
            checks = (*(earlier.checks if earlier else ()), evidence)[-_CHECKS_AVERAGED:]
            checked_at = self._picture.stamp
        confidence = fmean(checks)
        found = replace(
            found,
            confidence=confidence,
            checked=confidence >= LIKELY,
            plausible=confidence >= PLAUSIBLE,
        )
        if all(one.detection.confidence <= found.confidence for one in duplicates):
            self._sightings = [one for one in self._sightings if one not in duplicates]
            self._sightings.append(_Sighting(pose, tone, found, checks, checked_at))

    def _is_check_due(self, sighting: _Sighting) -> bool:
        """A check is due at once if the latest two disagree, or if a single one has passed."""
        passes = {check >= PLAUSIBLE for check in sighting.checks}
        if len(passes) > 1 or (True in passes and len(sighting.checks) < _CHECKS_AVERAGED):
            return True
        recheck_s = _RECHECK_PASSED_S if sighting.detection.checked else _RECHECK_FAILED_S
        if sighting.detection.confidence >= CONVINCING and sighting.checked_at >= self._changed_at:
            recheck_s = _RECHECK_STILL_S
        return self._picture.stamp - sighting.checked_at > recheck_s


def _is_as_clear(pose: Pose, earlier: _Sighting) -> bool:
    """Returns False if a face has come into sight, or gone from it, since the earlier checks."""
    return (pose.certainty >= PLAUSIBLE) == earlier.detection.plausible


def _faces_apart(one: Proposal, other: Proposal) -> float:
    """Returns the distance between the two faces, in sizes of the larger."""
    return float(np.linalg.norm(one.face - other.face) * 4 / max(one.radius_px, other.radius_px))


def _is_duplicate(one: Detection, other: Detection) -> bool:
    """Whether `one` is the same face as `other`, or a face printed on that person's shirt."""
    on_chest = other.checked and other.chest.scaled(0.7).contains(one.face.centre)
    return one.overlap(other) > SAME_PERSON_IOU or bool(on_chest)
