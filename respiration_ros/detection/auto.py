"""The detector `auto`: `yolo` and `pose` together, resting while nobody comes or goes."""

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
_SETTLING_LOOKS = 6
_LOOKS_AFTER_CHANGE = 2
_MAX_THUMBNAIL_CHANGE = 0.35  # in standard deviations of the thumbnail
# Between searches: soon after something has come or gone, and a minute later.
_SHORTEST_REST_S, _LONGEST_REST_S = 4.5, 30.0
_THUMBNAIL = (32, 24)


class AutoDetector:
    def __init__(self, zones: Sequence[Zone] = (), weights: str = "") -> None:
        heads = HeadFinder("yolo", weights, [*zones, *_QUARTERS])
        self._paired = PairedDetector(heads, PoseDetector(zones))
        self._found: list[Detection] = []
        self._scene = np.empty(0)
        self._searched_at = self._changed_at = 0.0
        self._looks = 0

    def detect(self, picture: Picture, tracked: Sequence[Box] = ()) -> list[Detection]:
        stamp, scene = picture.stamp, _thumbnail(picture.intensity)
        changed = np.ones(scene.shape, bool)
        if not picture.restarted and scene.shape == self._scene.shape:
            changed = np.abs(scene - self._scene) >= _MAX_THUMBNAIL_CHANGE
        places = _thumbnail_centres(picture.intensity.shape)[changed]
        is_same, people = not len(places), self._people()
        for body in tracked:
            places = places[~body.contains(places)]
        if len(places):
            self._changed_at = stamp
            self._looks = min(self._looks, _SETTLING_LOOKS - _LOOKS_AFTER_CHANGE - 1)
        elif self._rests(stamp, has_somebody=bool(people or tracked)):
            if not is_same:
                self._scene, self._found = scene, self._paired.follow(picture)
            if self._people() >= people:
                return self._found
        self._scene, self._searched_at, self._looks = scene, stamp, self._looks + 1
        self._found = self._paired.detect(picture, unchanged=is_same)
        return self._found

    def _people(self) -> int:
        return sum(one.checked for one in self._found)

    def _rests(self, stamp: float, *, has_somebody: bool) -> bool:
        """The longer nothing has come or gone, the less another search can find."""
        rest_s = min(max((stamp - self._changed_at) / 2, _SHORTEST_REST_S), _LONGEST_REST_S)
        has_settled = self._looks >= _SETTLING_LOOKS * (1 if has_somebody else 2)
        return has_settled and stamp - self._searched_at < (
            rest_s if self._found else _LONGEST_REST_S
        )


def _thumbnail_centres(shape: tuple[int, ...]) -> np.ndarray:
    """Rows x columns x 2: where the thumbnail's pixels lie in the picture."""
    shares = (np.indices(_THUMBNAIL).T + 0.5) / _THUMBNAIL
    return np.asarray(shares * shape[::-1])


def _thumbnail(intensity: np.ndarray) -> np.ndarray:
    step = max(1, intensity.shape[1] // 160)
    small = cv2.resize(
        intensity[::step, ::step].astype(np.float32), _THUMBNAIL, interpolation=cv2.INTER_AREA
    )
    return np.asarray((small - small.mean()) / (small.std() + 1e-6))
