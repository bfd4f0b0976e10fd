"""Combines the heads of one of our networks with the poses of BlazePose.

The two make different mistakes. On thermal input our network finds people whom BlazePose misses,
while BlazePose places the nose and the shoulders better.
"""

from collections.abc import Sequence
from dataclasses import replace

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.detection.detector import CROSS_DETECTOR_IOU, Detection
from respiration_ros.detection.heads import HeadFinder
from respiration_ros.detection.pose import PoseDetector
from respiration_ros.detection.pose_check import CONVINCING, PLAUSIBLE
from respiration_ros.detection.suppression import without_duplicates

# The head score that a barely plausible pose needs. Real faces with such a pose score about 0.4.
_MIN_HEAD_SCORE_FOR_WEAK_POSE = 0.35


class PairedDetector:
    """A `Detector` in which each of two networks checks what the other has found."""

    def __init__(self, heads: HeadFinder, poses: PoseDetector) -> None:
        self._heads, self._poses = heads, poses
        # Each pose of the latest picture, and what the cross-check made of it.
        self._cross_checked: dict[Detection, Detection] = {}
        self._detections: list[Detection] = []

    def detect(
        self, picture: Picture, tracked: Sequence[Box] = (), *, unchanged: bool = False
    ) -> list[Detection]:
        """Searches the whole picture. `unchanged` says that it is as in the previous call."""
        # In colour, BlazePose's own search finds all that our network could point it to.
        skips_heads = picture.in_colour and self._poses.searching
        heads = [] if skips_heads else self._heads.find(picture)
        hints = [head for head in heads if self._poses.searching or not head.checked]
        poses = self._poses.detect(picture, hints=hints, unchanged=unchanged)
        # A pose that BlazePose has only carried over needs no new cross-check.
        cached = self._cross_checked if unchanged and skips_heads else {}
        self._cross_checked = {
            pose: cached.get(pose) or self._cross_check(picture, pose, heads) for pose in poses
        }
        return self._merge(heads)

    def follow(self, picture: Picture) -> list[Detection]:
        """Finds the people of the previous picture again, and searches for nobody else."""
        known = [detection for detection in self._detections if detection.checked]
        poses = self._poses.follow(picture)
        heads = self._heads.find(picture, near=known) if known and not picture.in_colour else []
        # In colour our network can only veto a pose, and it has already passed the known people.
        are_all_known = picture.in_colour and all(
            pose.checked and any(pose.overlap(person) > CROSS_DETECTOR_IOU for person in known)
            for pose in poses
        )
        self._cross_checked = {
            pose: pose if are_all_known else self._cross_check(picture, pose, heads)
            for pose in poses
        }
        return self._merge(heads)

    def _merge(self, heads: list[Detection]) -> list[Detection]:
        """Keeps one detection of each face, preferring those that passed, and then poses."""
        ranked = sorted([*self._cross_checked.values(), *heads], key=lambda one: not one.checked)
        distinct = without_duplicates(ranked, Detection.shares_face)
        self._detections = [
            detection
            for detection in distinct
            if not any(_is_body_part(detection, person) for person in distinct)
        ]
        return self._detections

    def _cross_check(self, picture: Picture, pose: Detection, heads: list[Detection]) -> Detection:
        """Returns the pose as confirmed, corrected or vetoed by our head network."""
        head = max(heads, key=pose.overlap, default=None)
        if head and pose.overlap(head) > CROSS_DETECTOR_IOU:
            pose = replace(pose, role=head.role)
            if head.checked and not pose.plausible:
                return head  # The landmarks of such a pose are not to be relied on.
            if head.checked:
                confidence = max(pose.confidence, head.confidence)
                return replace(pose, confidence=confidence, face=head.face, checked=True)
        if not pose.plausible:
            return pose
        # Our network knows soft toys. The weaker the pose, the higher its head score must be.
        weakness = (CONVINCING - pose.confidence) / (CONVINCING - PLAUSIBLE)
        score = self._heads.score(picture, pose)
        passed = score is not None and score >= weakness * _MIN_HEAD_SCORE_FOR_WEAK_POSE
        return replace(pose, checked=passed)


def _is_body_part(detection: Detection, person: Detection) -> bool:
    """Whether a detection is only a hand, a collar or a fold of this person.

    Those can look like a small head, so a child on a lap must be a clear detection to count.
    """
    if detection is person or not person.checked:
        return False
    centre, size = detection.face.centre, detection.face.size
    if not (person.chest.scaled(0.8).contains(centre) or person.face.scaled(1.5).contains(centre)):
        return False
    is_weak = size < 0.5 * person.face.size or detection.confidence < min(0.7, person.confidence)
    return not detection.checked or (is_weak and size < 1.5 * person.face.size)
