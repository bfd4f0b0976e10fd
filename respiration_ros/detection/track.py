"""One person or candidate, from look to look."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.records import Picture, Subject
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.region_motion import SAME_THING, RegionMotion

_CHECKS_TO_CONFIRM = 2
# A thing that scores near the limit passes twice in a row sooner or later. So a candidate must
# make up for the checks that it has failed, up to this many.
_FAILURES_REMEMBERED = 3
_OUT_OF_SIGHT_S = 5.5
# A detector misses sleepers and turned heads for long, and the picture then vouches for them.
# Trust grows with each check that was passed, so a passing mistake is soon dropped.
_VOUCHED_S_PER_CHECK, _VOUCHED_S = 5.0, 60.0
_UNCHANGED = 0.85  # the correlation above which a part looks as it did
_BOXES_IN_MEDIAN = 5
_JITTER_IOU = 0.8  # a detector's boxes on a still person overlap at least this much


class Track:
    def __init__(self, detection: Detection, picture: Picture) -> None:
        self.id = 0  # until confirmed
        self.regions = detection
        self.in_sight = True
        self._recent = deque([detection], maxlen=_BOXES_IN_MEDIAN)
        self._passed = int(detection.checked)
        self._passed_at = self._seen_at = picture.stamp
        self._unbroken = True  # followed in the picture ever since the last check passed
        self._appearance = RegionMotion(picture.intensity, detection)

    @classmethod
    def resumed(cls, person: Subject, picture: Picture) -> "Track":
        """The picture cannot vouch for them, as it is not known what they looked like."""
        regions = Detection(1.0, person.body, person.face, person.nose, person.chest)
        track = cls(regions, picture)
        track.id, track._passed, track._passed_at = person.id, _CHECKS_TO_CONFIRM, -np.inf
        return track

    @property
    def confirmed(self) -> bool:
        return self._passed >= _CHECKS_TO_CONFIRM

    def carry(self, picture: Picture) -> None:
        """Moves the regions as the picture has moved. Comes before `hit` or `miss`."""
        self._motion = motion = self._appearance.until(picture.intensity)
        shape = picture.intensity.shape
        self.regions = motion.applied(self.regions, shape)
        self._recent = deque(
            (motion.applied(one, shape) for one in self._recent), maxlen=_BOXES_IN_MEDIAN
        )

    def overlap(self, detection: Detection) -> float:
        # Somebody much nearer or farther who steps into the same place is somebody else.
        if not 0.55 < detection.face.size / self.regions.face.size < 1.8:
            return 0.0
        # A head can move by more than its own size between looks, while the body hardly does.
        return max(detection.overlap(self.regions), 0.5 * detection.body.iou(self.regions.body))

    def hit(self, detection: Detection, picture: Picture) -> None:
        if self.id and not (detection.checked or detection.plausible):
            self._keep(picture, detected=True)
            if not self.in_sight:
                return
        else:
            failed = max(min(self._passed - 1, 0), -_FAILURES_REMEMBERED)
            self._passed = self._passed + 1 if detection.checked or self.id else failed
            self._passed_at = self._seen_at = picture.stamp
            self.in_sight = self._unbroken = True
        self._place(detection)
        self._appearance = RegionMotion(picture.intensity, self.regions)

    def miss(self, picture: Picture) -> None:
        self._keep(picture, detected=False)
        if self.in_sight or self._motion.head_shift.any() or self._motion.trunk_shift.any():
            self._appearance = RegionMotion(picture.intensity, self.regions)

    def vouch(self, picture: Picture) -> None:
        """Breathing was seen here. It counts for one look, and comes after `hit` or `miss`."""
        self._passed = max(self._passed, _CHECKS_TO_CONFIRM)
        self._seen_at, self.in_sight = picture.stamp, True

    def skip(self, gap_s: float) -> None:
        """Time without pictures is not time out of sight."""
        self._seen_at, self._passed_at = self._seen_at + gap_s, self._passed_at + gap_s

    def survives_gap(self, gap_s: float) -> bool:
        """Comes after `carry`. After a long gap, whoever looks different may be somebody else."""
        return gap_s < _OUT_OF_SIGHT_S or self._motion.trunk_match >= SAME_THING

    def is_gone(self, stamp: float) -> bool:
        return stamp - self._seen_at > _OUT_OF_SIGHT_S

    def _keep(self, picture: Picture, detected: bool) -> None:
        """Without a passed check, somebody is in sight while the picture still shows them."""
        matches = self._motion.head_match, self._motion.trunk_match
        # Beside a doubtful detection one part is enough; an empty seat matches neither.
        found = (max(matches) if detected else min(matches)) >= SAME_THING
        self._unbroken &= found
        vouched = picture.stamp - self._passed_at < min(
            _VOUCHED_S, _VOUCHED_S_PER_CHECK * self._passed
        )
        self.in_sight = bool(self.id) and vouched and (self._unbroken or min(matches) >= _UNCHANGED)
        if self.in_sight:
            self._seen_at = picture.stamp

    def _place(self, detection: Detection) -> None:
        """A part that looks as it did gets the median of its last boxes; any other, the newest."""
        self._recent.append(detection)
        held, motion = self.regions, self._motion

        def settled(match: float, parts: Sequence[str]) -> dict[str, Box]:
            if match < _UNCHANGED:
                boxes = {part: getattr(detection, part) for part in parts}
                self._recent = deque(
                    (replace(one, **boxes) for one in self._recent), maxlen=_BOXES_IN_MEDIAN
                )
                return boxes
            boxes = {part: _median([getattr(one, part) for one in self._recent]) for part in parts}
            jitter = self.id and boxes[parts[0]].iou(getattr(held, parts[0])) > _JITTER_IOU
            return {part: getattr(held, part) for part in parts} if jitter else boxes

        head = settled(motion.head_match, ("face", "nose"))
        trunk = settled(motion.trunk_match, ("chest", "body"))
        self.regions = replace(
            detection,
            face=head["face"],
            nose=head["nose"],
            chest=trunk["chest"],
            body=Box.holding(trunk["body"], head["face"], trunk["chest"]),
        )


def _median(boxes: list[Box]) -> Box:
    corners = [(box.x, box.y, box.right, box.bottom) for box in boxes if box]
    return Box.from_corners(*np.median(corners, axis=0).tolist()) if corners else Box()
