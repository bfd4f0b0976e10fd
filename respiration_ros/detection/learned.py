"""Runs our own detector networks, `yolo` and `detr`."""

from collections import defaultdict
from dataclasses import dataclass
from math import nan, pi

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.labels import THERMAL_HEAD, TOY_HEAD
from respiration_ros.core.network import Network
from respiration_ros.detection.boxes import Scored, best_boxes
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.grouping import grouped
from respiration_ros.imaging.crops import letterboxed
from respiration_ros.imaging.eight_bit import shrunk
from respiration_ros.imaging.window import Window

_SUPPORTING = 0.2  # the score for a chest or a body, once a head says that somebody is there
# Each second look's size of the head in the network's input, its greatest magnification (beyond
# which a picture is more blurred than any in training), and whether it is mirrored.
_SECOND_LOOKS = ((18, 1.3, False), (26, 1.6, True), (36, 2.0, False), (50, 2.5, True))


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
        """Shows the head again, upright and at other sizes. A chance likeness fades."""
        face, turns = person.face, round(person.angle / (pi / 2))
        margin, scores = (self._width - self._height) // 2, []
        for head_px, most_zoom, mirrored in _SECOND_LOOKS:
            zoom = min(head_px / face.size, most_zoom)
            # The view stays within the picture, so that a head which the edge cuts is at its edge.
            half = np.roll([self._width, self._height], turns) / zoom / 2
            limits = np.sort([half, grey.shape[::-1] - half], axis=0)
            window = Window(face.centre.clip(*limits), self._width / zoom, turns * pi / 2, mirrored)
            shown = window.cut(grey, self._width)[margin : margin + self._height]
            centre = window.to_shares(face.centre) * self._width - (0, margin)
            scores.append(self._scores_at(self._run(shown), centre, zoom * face.size))
        by_class = dict(zip(self._classes, np.mean(scores, axis=0).tolist(), strict=True))
        head = by_class["head"]
        thermal = by_class.get(THERMAL_HEAD, nan) / max(head, 1e-6)
        return SecondLook(head, thermal, by_class.get(TOY_HEAD, 0.0))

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
