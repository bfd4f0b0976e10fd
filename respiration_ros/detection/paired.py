"""Weighs the heads of one of our networks and the poses of BlazePose against each other.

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

_HEAD_FOR_A_PLAUSIBLE_POSE = 0.35  # the score; real faces that are barely plausible have about 0.4


class PairedDetector:
    def __init__(self, heads: HeadFinder, poses: PoseDetector) -> None:
        self._heads, self._poses = heads, poses
        self._judged: dict[Detection, Detection] = {}
        self._found: list[Detection] = []

    def detect(
        self, picture: Picture, tracked: Sequence[Box] = (), *, unchanged: bool = False
    ) -> list[Detection]:
        # In colour, BlazePose's own search finds all that our network could point it to.
        skipped = picture.in_colour and self._poses.searching
        heads = [] if skipped else self._heads.find(picture)
        hints = [one for one in heads if self._poses.searching or not one.checked]
        poses = self._poses.detect(picture, hints=hints, unchanged=unchanged)
        # A pose that has not been looked at again needs no second opinion again.
        earlier = self._judged if unchanged and skipped else {}
        self._judged = {one: earlier.get(one) or self._backed(picture, one, heads) for one in poses}
        return self._merged(heads)

    def follow(self, picture: Picture) -> list[Detection]:
        """Finds again those who were found, and searches for nobody else."""
        known = [one for one in self._found if one.checked]
        poses = self._poses.follow(picture)
        heads = self._heads.find(picture, near=known) if known and not picture.in_colour else []
        # In colour our network only vetoes, and it has had its say on those who are known.
        is_settled = picture.in_colour and all(
            pose.checked and any(pose.overlap(one) > CROSS_DETECTOR_IOU for one in known)
            for pose in poses
        )
        self._judged = {
            one: one if is_settled else self._backed(picture, one, heads) for one in poses
        }
        return self._merged(heads)

    def _merged(self, heads: list[Detection]) -> list[Detection]:
        ranked = sorted([*self._judged.values(), *heads], key=lambda one: not one.checked)
        distinct = without_duplicates(ranked, Detection.shares_face)
        self._found = [
            one for one in distinct if not any(_is_detail(one, other) for other in distinct)
        ]
        return self._found

    def _backed(self, picture: Picture, pose: Detection, heads: list[Detection]) -> Detection:
        head = max(heads, key=pose.overlap, default=None)
        if head and pose.overlap(head) > CROSS_DETECTOR_IOU:
            pose = replace(pose, role=head.role)
            if head.checked:
                # A pose that is not even plausible places nothing well.
                return (
                    replace(
                        pose,
                        confidence=max(pose.confidence, head.confidence),
                        face=head.face,
                        checked=True,
                    )
                    if pose.plausible
                    else head
                )
        if not pose.plausible:
            return pose
        # The less sure the pose, the more of a head our network must see, which knows soft toys.
        doubt = (CONVINCING - pose.confidence) / (CONVINCING - PLAUSIBLE)
        score = self._heads.score(picture, pose)
        passed = score is not None and score >= doubt * _HEAD_FOR_A_PLAUSIBLE_POSE
        return replace(pose, checked=passed)


def _is_detail(one: Detection, other: Detection) -> bool:
    """Hands, collars and folds can look like a small head; a child on a lap must be clearer."""
    inside = other.chest.scaled(0.8).contains(one.face.centre) or other.face.scaled(1.5).contains(
        one.face.centre
    )
    lesser = one.face.size < 0.5 * other.face.size or one.confidence < min(0.7, other.confidence)
    return (
        one is not other
        and other.checked
        and bool(inside)
        and (not one.checked or (lesser and one.face.size < 1.5 * other.face.size))
    )
