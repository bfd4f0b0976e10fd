"""The detector `auto`: `yolo` and `pose` together, pausing the search while nobody comes."""

from collections.abc import Sequence

import cv2
import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.heads import HeadFinder
from respiration_ros.detection.paired import PairedDetector
from respiration_ros.detection.pose import PoseDetector

_QUARTERS = [Zone("", (x, y, 0.56, 0.56)) for x in (0, 0.44) for y in (0, 0.44)]
# This many searches come before the first pause, and twice as many while nobody has been found.
_SEARCHES_BEFORE_PAUSE = 6
# At least this many further searches follow the one that notices a change.
_SEARCHES_AFTER_CHANGE = 2
_MAX_THUMBNAIL_CHANGE = 0.35  # in standard deviations of the thumbnail
# The pause between searches is shortest just after a change, and longest a minute later.
_MIN_PAUSE_S, _MAX_PAUSE_S = 4.5, 30.0
_THUMBNAIL_SIZE = (32, 24)


class AutoDetector:
    """A `Detector` that saves CPU by comparing a thumbnail of each picture with the last one used.

    A change outside the tracked bodies starts a full search. After a change within them, the known
    people are only followed. With no change, the last detections are returned again.
    """

    def __init__(self, zones: Sequence[Zone] = (), weights: str = "") -> None:
        heads = HeadFinder("yolo", weights, [*zones, *_QUARTERS])
        self._paired = PairedDetector(heads, PoseDetector(zones))
        self._detections: list[Detection] = []
        self._thumbnail = np.empty(0)
        self._searched_at = self._changed_at = 0.0
        self._searches = 0

    def detect(self, picture: Picture, tracked: Sequence[Box] = ()) -> list[Detection]:
        stamp, thumbnail = picture.stamp, _thumbnail(picture.intensity)
        changed = np.ones(thumbnail.shape, bool)
        if not picture.restarted and thumbnail.shape == self._thumbnail.shape:
            changed = np.abs(thumbnail - self._thumbnail) >= _MAX_THUMBNAIL_CHANGE
        is_unchanged, people_before = not changed.any(), self._count_people()
        unexplained = _thumbnail_centres(picture.intensity.shape)[changed]
        for body in tracked:
            unexplained = unexplained[~body.contains(unexplained)]
        if len(unexplained):
            self._changed_at = stamp
            allowed = _SEARCHES_BEFORE_PAUSE - _SEARCHES_AFTER_CHANGE - 1
            self._searches = min(self._searches, allowed)
        elif self._is_paused(stamp, has_somebody=bool(people_before or tracked)):
            if not is_unchanged:
                self._thumbnail, self._detections = thumbnail, self._paired.follow(picture)
            # If following has lost somebody, the search runs after all.
            if self._count_people() >= people_before:
                return self._detections
        self._thumbnail, self._searched_at, self._searches = thumbnail, stamp, self._searches + 1
        self._detections = self._paired.detect(picture, unchanged=is_unchanged)
        return self._detections

    def _count_people(self) -> int:
        return sum(detection.checked for detection in self._detections)

    def _is_paused(self, stamp: float, *, has_somebody: bool) -> bool:
        """Whether to skip the search. The longer a scene has been quiet, the less it can find."""
        pause_s = _MAX_PAUSE_S
        if self._detections:
            pause_s = min(max((stamp - self._changed_at) / 2, _MIN_PAUSE_S), _MAX_PAUSE_S)
        has_settled = self._searches >= _SEARCHES_BEFORE_PAUSE * (1 if has_somebody else 2)
        return has_settled and stamp - self._searched_at < pause_s


def _thumbnail_centres(shape: tuple[int, ...]) -> np.ndarray:
    """Returns where the thumbnail's pixels lie in the picture, as rows x columns x (x, y)."""
    shares = (np.indices(_THUMBNAIL_SIZE).T + 0.5) / _THUMBNAIL_SIZE
    return np.asarray(shares * shape[::-1])


def _thumbnail(intensity: np.ndarray) -> np.ndarray:
    stride = max(1, intensity.shape[1] // 160)
    sparse = intensity[::stride, ::stride].astype(np.float32)
    small = cv2.resize(sparse, _THUMBNAIL_SIZE, interpolation=cv2.INTER_AREA)
    return np.asarray((small - small.mean()) / (small.std() + 1e-6))
