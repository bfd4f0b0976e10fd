"""The detector `auto`: `yolo` and `pose` together, resting while nothing moves."""

from collections.abc import Sequence

import cv2
import numpy as np

from respiration_ros.core.records import Picture
from respiration_ros.core.zones import Zone
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.heads import HeadFinder
from respiration_ros.detection.paired import PairedDetector
from respiration_ros.detection.pose import PoseDetector

_QUARTERS = [Zone("", (x, y, 0.56, 0.56)) for x in (0, 0.44) for y in (0, 0.44)]
_SETTLING_LOOKS = 6
_LOOKS_AFTER_CHANGE = 2
_MAX_THUMBNAIL_CHANGE = 0.35  # in standard deviations of the thumbnail
_REST_S, _EMPTY_REST_S = 4.5, 30.0  # between looks at a picture that has not changed


class AutoDetector:
    def __init__(self, zones: Sequence[Zone] = (), weights: str = "") -> None:
        heads = HeadFinder("yolo", weights, [*zones, *_QUARTERS])
        self._paired = PairedDetector(heads, PoseDetector(zones))
        self._found: list[Detection] = []
        self._scene = np.empty(0)
        self._looked_at, self._looks = 0.0, 0

    def detect(self, picture: Picture) -> list[Detection]:
        # Most of the time nothing has moved, and the last answer stands.
        scene = _thumbnail(picture.intensity)
        same = bool(
            not picture.restarted
            and scene.shape == self._scene.shape
            and np.abs(scene - self._scene).max() < _MAX_THUMBNAIL_CHANGE
        )
        somebody = any(one.checked for one in self._found)
        settled = self._looks >= _SETTLING_LOOKS * (1 if somebody else 2)
        rest_s = _REST_S if self._found else _EMPTY_REST_S
        if same and settled and picture.stamp - self._looked_at < rest_s:
            return self._found
        self._scene, self._looked_at = scene, picture.stamp
        self._looks = (
            self._looks + 1 if same else min(self._looks, _SETTLING_LOOKS - _LOOKS_AFTER_CHANGE)
        )
        self._found = self._paired.detect(picture, unchanged=same)
        return self._found


def _thumbnail(intensity: np.ndarray) -> np.ndarray:
    step = max(1, intensity.shape[1] // 160)
    small = cv2.resize(
        intensity[::step, ::step].astype(np.float32), (32, 24), interpolation=cv2.INTER_AREA
    )
    return np.asarray((small - small.mean()) / (small.std() + 1e-6))
