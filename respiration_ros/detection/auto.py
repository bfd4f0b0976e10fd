"""The detector `auto`: `pose` on colour, and `pose` and `yolo` together on the rest.

On thermal input `yolo` finds people whom `pose` misses and vetoes its empty seats, while `pose`
places the nose and the shoulders better.
"""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.records import Modality, Picture
from respiration_ros.core.zones import Zone
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.learned import SURE, LearnedDetector
from respiration_ros.detection.pose import PoseDetector
from respiration_ros.imaging.appearance import heat_polarity

_HINT = 0.12  # a yolo score that backs a pose
_POSE_ALONE = 0.75
_CLOSE_UP = 0.08  # share of the picture that the face fills
_SURE_UNDER_LIGHT = 0.75
_SURE_IN_TILE = 0.4
_SURE_WHEN_COARSE = 0.5  # with few pixels, more things look like a head
_FINE_WIDTH = 300
_QUARTERS = [Zone("", (x, y, 0.56, 0.56)) for x in (0, 0.44) for y in (0, 0.44)]
_SETTLING_LOOKS = 6
_REST_S = 4.5


class AutoDetector:
    def __init__(self, zones: Sequence[Zone] = (), weights: str = "") -> None:
        self._yolo, self._pose = LearnedDetector("yolo", weights), PoseDetector(zones)
        self._tiles = [*zones, *_QUARTERS]
        self._found: list[Detection] = []
        self._scene = np.empty(0)
        self._looked_at, self._looks = 0.0, 0

    def detect(self, picture: Picture) -> list[Detection]:
        # Most of the time nothing has moved, and the last answer stands.
        scene = _thumbnail(picture.intensity)
        same = bool(
            not picture.restarted
            and scene.shape == self._scene.shape
            and np.abs(scene - self._scene).max() < 0.35
        )
        settled = self._looks >= _SETTLING_LOOKS * (1 if self._found else 2)
        if same and settled and picture.stamp - self._looked_at < _REST_S:
            return self._found
        self._scene, self._looked_at = scene, picture.stamp
        self._looks = self._looks + 1 if same else min(self._looks, _SETTLING_LOOKS - 2)
        if picture.in_colour:
            self._found = self._pose.detect(picture, unchanged=same)
        else:
            self._found = self._both(picture)
        return self._found

    def _both(self, picture: Picture) -> list[Detection]:
        heads = self._heads(picture.intensity)
        least = SURE if picture.intensity.shape[1] >= _FINE_WIDTH else _SURE_WHEN_COARSE
        sure = [head for head in heads if head.confidence >= least]
        # `yolo` knows drawn people under light, but not the patterns of real rooms and clothes.
        if picture.modality is not Modality.THERMAL and not any(
            heat_polarity(picture.intensity, head.face) for head in sure
        ):
            sure = [head for head in sure if head.confidence >= _SURE_UNDER_LIGHT]
        found = []
        for pose in self._pose.detect(picture, eager=not sure):
            backing = max(heads, key=pose.likeness, default=None)
            if backing and pose.likeness(backing) > 0.25:
                face = backing.face if backing in sure else pose.face
                found.append(
                    replace(
                        pose,
                        confidence=max(pose.confidence, backing.confidence),
                        face=face,
                        role=backing.role,
                    )
                )
            elif _stands_alone(pose, picture) and not any(_overlap(pose, head) for head in sure):
                found.append(pose)
        for head in sure:
            if not any(_overlap(head, other) for other in found):
                found.append(head)
        return [one for one in found if not any(_is_detail_of(one, other) for other in found)]

    def _heads(self, intensity: np.ndarray) -> list[Detection]:
        height, width = intensity.shape
        heads = self._yolo.people_in(intensity, Box(0, 0, width, height), _HINT, mirrored=True)
        # A closer look helps only where the whole picture had to be shrunk, and only the small.
        for tile in (zone.box(intensity.shape) for zone in self._tiles if width >= _FINE_WIDTH):
            if min(tile.width, tile.height) >= 32:
                closer = self._yolo.people_in(intensity, tile, _SURE_IN_TILE, mirrored=True)
                heads += [head for head in closer if head.face.size < width / 14]
        return sorted(heads, key=lambda head: -head.confidence)


def _stands_alone(pose: Detection, picture: Picture) -> bool:
    """BlazePose can be sure of an empty seat. A thermal face stands out, unless it is the scene."""
    return pose.confidence >= _POSE_ALONE and (
        picture.modality is not Modality.THERMAL
        or pose.face.area > _CLOSE_UP * picture.intensity.size
        or bool(heat_polarity(picture.intensity, pose.face))
    )


def _overlap(one: Detection, other: Detection) -> bool:
    return one.face.intersection(other.face).area > 0.3 * min(one.face.area, other.face.area)


def _is_detail_of(one: Detection, other: Detection) -> bool:
    """Hands, collars and folds can look like a small head; a child on a lap must be clearer."""
    inside = other.chest.scaled(0.8).contains(one.face.centre) or other.face.scaled(1.5).contains(
        one.face.centre
    )
    lesser = one.face.size < 0.5 * other.face.size or one.confidence < min(0.7, other.confidence)
    return one is not other and bool(inside) and lesser and one.face.size < 1.5 * other.face.size


def _thumbnail(intensity: np.ndarray) -> np.ndarray:
    step = max(1, intensity.shape[1] // 160)
    small = cv2.resize(
        intensity[::step, ::step].astype(np.float32), (32, 24), interpolation=cv2.INTER_AREA
    )
    return np.asarray((small - small.mean()) / (small.std() + 1e-6))
