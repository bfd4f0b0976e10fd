"""Finds heads with one of our networks, and checks them as far as that network can."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan, log2

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.detection.detector import CROSS_DETECTOR_IOU, Detection
from respiration_ros.detection.learned import HeadNetwork
from respiration_ros.detection.suppression import without_duplicates
from respiration_ros.imaging.eight_bit import shrunk, stretched
from respiration_ros.imaging.modality import heat_polarity, is_among_brightest

# Scores of a head, chosen on real thermal stills and on simulated clutter.
_WORTH_A_SECOND_LOOK = 0.25
_DOUBTFUL = 0.35
_SURE_WHEN_LARGE, _MORE_PER_HALVING = 0.505, 0.08
_SURE_FROM_OWN_WEIGHTS = 0.45
_THERMAL_SHARE = 0.7  # of the score; nearly all real thermal heads have more
_LARGE_HEAD_PX = 36

_LONGEST_SIDE_PX = 640
_FINE_WIDTH_PX = 300  # from here on, the network's input loses detail that a tile keeps
_MOST_SECOND_LOOKS = 12
# A pattern that was clearly no head gets no second look for a while, unless its first score rises.
_DISMISSED_S, _DISMISSED_SCORE, _SCORE_RISE = 8.0, 0.3, 0.07
_SAME_PATTERN_IOU = 0.6


class HeadFinder:
    def __init__(self, kind: str, weights: str = "", tiles: Sequence[Zone] = ()) -> None:
        """Small heads are also looked for in `tiles`."""
        self._network, self._tiles = HeadNetwork(kind, weights), tiles
        self._dismissed: list[tuple[float, Detection]] = []  # each after its stamp

    def find(self, picture: Picture, near: Sequence[Detection] = ()) -> list[Detection]:
        """A network that has seen only drawn people passes thermal heads alone.

        Drawn heat is much like real heat, but real rooms and clothes have patterns that it has
        never met. Given people to look `near`, it leaves the rest of the picture alone.
        """
        grey = stretched(shrunk(picture.intensity, _LONGEST_SIDE_PX))
        scale = picture.intensity.shape[1] / grey.shape[1]
        self._dismissed = [
            (stamp, one)
            for stamp, one in self._dismissed
            if 0 <= picture.stamp - stamp < _DISMISSED_S and not picture.restarted
        ]
        faces = [one.face.resized(1 / scale) for one in near]
        proposals = [
            one
            for one in self._proposals(grey, faces)
            if not self._is_dismissed(one)
            if not faces or any(one.face.intersection(face.scaled(2)) for face in faces)
        ]
        heads = [self._judged(picture, grey, one) for one in proposals]
        shape = picture.intensity.shape
        return [head.resized(scale, shape) for head in heads if head.confidence >= _DOUBTFUL]

    def score(self, picture: Picture, person: Detection) -> float | None:
        """Of a head where another detector has found this person; None for a soft toy's."""
        if self._network.knows_real_people:
            heads = self.find(picture)
            return max(
                (one.confidence for one in heads if one.overlap(person) > CROSS_DETECTOR_IOU),
                default=0,
            )
        grey = stretched(shrunk(picture.intensity, _LONGEST_SIDE_PX))
        scale = grey.shape[1] / picture.intensity.shape[1]
        again = self._network.second_look(grey, person.resized(scale, grey.shape))
        return None if again.toy > max(again.head, _DOUBTFUL) else again.head

    def _proposals(self, grey: np.ndarray, faces: Sequence[Box]) -> list[Detection]:
        height, width = grey.shape
        found = self._network.people_in(grey, Box(0, 0, width, height), _WORTH_A_SECOND_LOOK)
        for tile in (zone.box(grey.shape) for zone in self._tiles if width >= _FINE_WIDTH_PX):
            is_needed = not faces or any(
                face.size < width / 10 and face.intersection(tile) for face in faces
            )
            if is_needed and min(tile.width, tile.height) >= 32:
                closer = self._network.people_in(grey, tile, _DOUBTFUL)
                found += [one for one in closer if one.face.size < width / 14]
        ranked = sorted(found, key=lambda one: -one.confidence)
        return without_duplicates(ranked, Detection.shares_face)[:_MOST_SECOND_LOOKS]

    def _is_dismissed(self, found: Detection) -> bool:
        return any(
            found.face.iou(one.face) > _SAME_PATTERN_IOU
            and found.confidence < one.confidence + _SCORE_RISE
            for _, one in self._dismissed
        )

    def _judged(self, picture: Picture, grey: np.ndarray, found: Detection) -> Detection:
        if self._network.knows_real_people:
            # It was trained on one camera's pictures, and may know no other size or turn.
            return replace(found, checked=found.confidence >= _SURE_FROM_OWN_WEIGHTS)
        again = self._network.second_look(grey, found)
        thermal = picture.modality is Modality.THERMAL or (
            picture.modality is Modality.GREY and _shows_by_heat(grey, found.face, again.thermal)
        )
        score = (found.confidence + again.head) / 2
        if score < _DISMISSED_SCORE:
            self._dismissed.append((picture.stamp, found))
        sure = score >= _needed_score(found.face.size)
        return replace(found, confidence=score, checked=thermal and sure)


def _needed_score(size_px: float) -> float:
    """Few pixels look like a head by chance more often than many do."""
    return _SURE_WHEN_LARGE + _MORE_PER_HALVING * max(0.0, log2(_LARGE_HEAD_PX / size_px))


def _shows_by_heat(grey: np.ndarray, face: Box, thermal_share: float) -> bool:
    """8-bit grey can be heat or light. The levels and the network must both say heat."""
    if isnan(thermal_share):
        return bool(heat_polarity(grey, face))
    return thermal_share >= _THERMAL_SHARE and (
        is_among_brightest(grey, face) or bool(heat_polarity(grey, face))
    )
