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
from respiration_ros.detection.grouping import grouped
from respiration_ros.imaging.eight_bit import shrunk
from respiration_ros.imaging.network_input import letterboxed
from respiration_ros.imaging.window import Window

_SUPPORTING = 0.2  # the score for a chest or a body, once a head says that somebody is there


@dataclass(frozen=True)
class _Scale:
    head_px: float  # in the network's input
    most_zoom: float  # beyond it, a picture is more blurred than any in training
    least_fill: float  # of the input's width, which a close-up would otherwise leave mostly blank


_SCALES = (_Scale(14, 1.0, 0.5), _Scale(22, 1.5, 0.7), _Scale(32, 2.0, 0.85), _Scale(48, 2.5, 1.0))
_TILTS = ((0.25, True), (-0.25, False))  # in radians, and whether mirrored
_UNDECIDED = (0.25, 0.68)  # a score outside these needs no further tilt


@dataclass(frozen=True)
class SecondLook:
    head: float  # the mean score
    thermal: float  # the share of that which is for a thermal head; NaN without that class
    toy: float  # the mean score for a soft toy's head; 0 without that class


class HeadNetwork:
    """Pictures are 8-bit grey, and results are in their pixels."""

    def __init__(self, kind: str, weights: str = "") -> None:
        self._network = Network(kind, weights)
        self._classes = self._network.description["classes"].split("\n")
        self._height, self._width = self._network.input_shape[2:]
        self.knows_real_people = self._network.description.get("people") != "drawn"

    def people_in(self, grey: np.ndarray, tile: Box, least: float) -> list[Detection]:
        """Those whose score is at least `least`."""
        small = shrunk(tile.crop(grey), self._width)
        shown, scale = letterboxed(small, self._width, self._height)
        output = self._run(shown)
        output[..., 1:] = (
            output[..., 1:] * (tile.width / small.shape[1] / scale) + (tile.x, tile.y) * 2
        )
        found: dict[str, list[Scored]] = defaultdict(list)
        for index, name in enumerate(self._classes):
            found[name] = best_boxes(output[:, index], min(least, _SUPPORTING))
        return grouped(found, self._classes, least, grey.shape)

    def second_look(self, grey: np.ndarray, person: Detection) -> SecondLook:
        """Shows the head again, tilted and at other sizes. A chance likeness fades."""
        scores: list[np.ndarray] = []
        for tilt in _TILTS:
            scores += [self._scores_in_view(grey, person, scale, *tilt) for scale in _SCALES]
            # One size in four is a poor one even for a true head.
            best = np.sort(scores, axis=0)[len(scores) // 4 :].mean(axis=0)
            by_class = dict(zip(self._classes, best.tolist(), strict=True))
            if not _UNDECIDED[0] < (head := by_class["head"]) < _UNDECIDED[1]:
                break
        thermal = by_class.get(THERMAL_HEAD, nan) / max(head, 1e-6)
        return SecondLook(head, thermal, by_class.get(TOY_HEAD, 0.0))

    def _scores_in_view(
        self, grey: np.ndarray, person: Detection, scale: _Scale, tilt: float, mirrored: bool
    ) -> np.ndarray:
        face, turns = person.face, round(person.angle / (pi / 2))
        least_zoom = scale.least_fill * self._width / max(grey.shape)
        zoom = min(max(scale.head_px / face.size, least_zoom), scale.most_zoom)
        # The view stays within the picture, so that a head which the edge cuts is at its edge.
        half = np.roll([self._width, self._height], turns) / zoom / 2
        middle = face.centre.clip(*np.sort([half, grey.shape[::-1] - half], axis=0))
        window = Window(middle, self._width / zoom, turns * pi / 2 + tilt, mirrored)
        margin = (self._width - self._height) // 2
        shown = window.cut(grey, self._width)[margin : margin + self._height]
        centre = window.to_shares(face.centre) * self._width - (0, margin)
        return self._scores_at(self._run(shown), centre, zoom * face.size)

    def _run(self, shown: np.ndarray) -> np.ndarray:
        """Boxes x classes x 5: a score and four corners."""
        return np.asarray(self._network.run(shown[None, None] / np.float32(255))[0])

    @staticmethod
    def _scores_at(output: np.ndarray, centre: np.ndarray, size: float) -> np.ndarray:
        """For each class, the best score of a box of about this place and size."""
        lows, highs = output[..., 1:3], output[..., 3:]
        near = np.linalg.norm((lows + highs) / 2 - centre, axis=-1) < 0.4 * size
        ratio = np.sqrt((highs - lows).prod(axis=-1)) / size
        return np.asarray((output[..., 0] * (near & (ratio > 0.55) & (ratio < 1.8))).max(axis=0))
