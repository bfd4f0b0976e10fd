"""Runs our own detector networks, `yolo` and `detr`."""

from collections import defaultdict
from dataclasses import dataclass
from math import nan, pi

import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.labels import THERMAL_HEAD, TOY_HEAD
from respiration_ros.core.runtime.network import Network
from respiration_ros.detection.boxes import Scored, best_boxes
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.grouping import group_into_people
from respiration_ros.imaging.eight_bit import shrunk
from respiration_ros.imaging.network_input import letterboxed
from respiration_ros.imaging.rotated_crop import RotatedCrop

# A chest or a body needs only this score, once a head says that somebody is there.
_MIN_PART_SCORE = 0.2


@dataclass(frozen=True)
class _Scale:
    """One of the sizes at which a head is rescored."""

    head_px: float  # the size that the head should have in the network's input
    max_zoom: float  # Beyond this, a crop is more blurred than any in training.
    # The picture fills at least this share of the input's width. A close-up would otherwise be
    # shrunk until the input was mostly blank.
    min_fill: float


_SCALES = (_Scale(14, 1.0, 0.5), _Scale(22, 1.5, 0.7), _Scale(32, 2.0, 0.85), _Scale(48, 2.5, 1.0))
# Each entry is an angle in radians, and whether the crop is mirrored.
_TILTS = ((0.25, True), (-0.25, False))
# The next tilt is tried only while the score is within this range.
_UNDECIDED = (0.25, 0.68)


@dataclass(frozen=True)
class HeadScores:
    """The mean scores of one head over several crops."""

    head: float
    thermal: float  # the score for a thermal head as a share of `head`; NaN without that class
    toy: float  # the score for a soft toy's head; 0 without that class


class HeadNetwork:
    """Holds one network. Pictures are rows x columns in 8-bit grey; results are in pixels."""

    def __init__(self, kind: str, weights: str = "") -> None:
        self._network = Network(kind, weights)
        self._classes = self._network.description["classes"].split("\n")
        self._height, self._width = self._network.input_shape[2:]
        self.knows_real_people = self._network.description.get("people") != "drawn"

    def people_in(self, grey: np.ndarray, tile: Box, min_score: float) -> list[Detection]:
        """Returns the people in one tile whose head scores at least `min_score`."""
        small = shrunk(tile.crop(grey), self._width)
        crop, scale = letterboxed(small, self._width, self._height)
        output = self._run(crop)
        output[..., 1:] = (
            output[..., 1:] * (tile.width / small.shape[1] / scale) + (tile.x, tile.y) * 2
        )
        found: dict[str, list[Scored]] = defaultdict(list)
        for index, name in enumerate(self._classes):
            found[name] = best_boxes(output[:, index], min(min_score, _MIN_PART_SCORE))
        return group_into_people(found, self._classes, min_score, grey.shape)

    def rescore(self, grey: np.ndarray, person: Detection) -> HeadScores:
        """Scores a head again, tilted and at several sizes, where a chance likeness fades."""
        scores: list[np.ndarray] = []
        for tilt in _TILTS:
            scores += [self._scores_in_crop(grey, person, scale, *tilt) for scale in _SCALES]
            # One size in four scores poorly even on a true head, so the worst quarter is left out.
            best = np.sort(scores, axis=0)[len(scores) // 4 :].mean(axis=0)
            by_class = dict(zip(self._classes, best.tolist(), strict=True))
            if not _UNDECIDED[0] < (head := by_class["head"]) < _UNDECIDED[1]:
                break
        thermal = by_class.get(THERMAL_HEAD, nan) / max(head, 1e-6)
        return HeadScores(head, thermal, by_class.get(TOY_HEAD, 0.0))

    def _scores_in_crop(
        self, grey: np.ndarray, person: Detection, scale: _Scale, tilt: float, mirrored: bool
    ) -> np.ndarray:
        face, turns = person.face, round(person.angle / (pi / 2))
        min_zoom = scale.min_fill * self._width / max(grey.shape)
        zoom = min(max(scale.head_px / face.size, min_zoom), scale.max_zoom)
        # The crop stays within the picture, so a head that the edge cuts is at the crop's edge too.
        half = np.roll([self._width, self._height], turns) / zoom / 2
        middle = face.centre.clip(*np.sort([half, grey.shape[::-1] - half], axis=0))
        window = RotatedCrop(middle, self._width / zoom, turns * pi / 2 + tilt, mirrored)
        margin = (self._width - self._height) // 2
        crop = window.crop(grey, self._width)[margin : margin + self._height]
        centre = window.to_shares(face.centre) * self._width - (0, margin)
        return self._scores_at(self._run(crop), centre, zoom * face.size)

    def _run(self, crop: np.ndarray) -> np.ndarray:
        """Returns boxes x classes x 5: a score, and then left, top, right and bottom."""
        return np.asarray(self._network.run(crop[None, None] / np.float32(255))[0])

    @staticmethod
    def _scores_at(output: np.ndarray, centre: np.ndarray, size: float) -> np.ndarray:
        """Returns for each class the best score of a box of about this place and size."""
        lows, highs = output[..., 1:3], output[..., 3:]
        near = np.linalg.norm((lows + highs) / 2 - centre, axis=-1) < 0.4 * size
        ratio = np.sqrt((highs - lows).prod(axis=-1)) / size
        return np.asarray((output[..., 0] * (near & (ratio > 0.55) & (ratio < 1.8))).max(axis=0))
