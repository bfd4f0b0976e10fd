"""Finds heads with one of our networks, and checks them as far as that network can."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan, log2

import numpy as np

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.detection.detector import CROSS_DETECTOR_IOU, Detection
from respiration_ros.detection.head_network import HeadNetwork
from respiration_ros.detection.suppression import without_duplicates
from respiration_ros.imaging.eight_bit import shrunk, stretched
from respiration_ros.imaging.modality import heat_polarity, is_among_brightest

# These thresholds on a head's score were chosen on real thermal stills and on simulated clutter.
_MIN_PROPOSAL_SCORE = 0.25
_MIN_REPORTED_SCORE = 0.35
_PASS_SCORE_WHEN_LARGE, _EXTRA_SCORE_PER_HALVING = 0.505, 0.08
_PASS_SCORE_WITH_USER_WEIGHTS = 0.45
# Nearly all real thermal heads get more than this share of their score from the thermal class.
_MIN_THERMAL_SHARE = 0.7
_LARGE_HEAD_PX = 36

_MAX_SIDE_PX = 640
# From this width on, shrinking a picture to the network's input loses detail that a tile keeps.
_MIN_WIDTH_FOR_TILES_PX = 300
_MAX_PROPOSALS = 12
# A pattern that was clearly not a head is not rescored for a while, unless its first score rises.
_DISMISSED_S, _DISMISSED_SCORE, _SCORE_RISE = 8.0, 0.3, 0.07
_SAME_PATTERN_IOU = 0.6


class HeadFinder:
    """Proposes heads, rescores each in several crops, and remembers the patterns it has dismissed.

    `kind` is "yolo" or "detr", and `weights` is the path of a user's own weights, or empty for the
    shipped ones. Small heads are also looked for in each of the `tiles`.
    """

    def __init__(self, kind: str, weights: str = "", tiles: Sequence[Zone] = ()) -> None:
        self._network, self._tiles = HeadNetwork(kind, weights), tiles
        self._dismissed: list[tuple[float, Detection]] = []  # stamps and proposals

    def find(self, picture: Picture, near: Sequence[Detection] = ()) -> list[Detection]:
        """Returns a detection for each head, in pixels of the picture.

        A network that was trained only on drawn people marks only thermal heads as `checked`. Drawn
        heat is much like real heat, but real rooms and clothes have patterns that it has never
        met. If `near` is given, only heads near those people are looked for.
        """
        grey = stretched(shrunk(picture.intensity, _MAX_SIDE_PX))
        scale = picture.intensity.shape[1] / grey.shape[1]
        self._dismissed = [
            (stamp, proposal)
            for stamp, proposal in self._dismissed
            if 0 <= picture.stamp - stamp < _DISMISSED_S and not picture.restarted
        ]
        faces = [person.face.resized(1 / scale) for person in near]
        proposals = [
            proposal
            for proposal in self._proposals(grey, faces)
            if not self._is_dismissed(proposal)
            if not faces or any(proposal.face.intersection(face.scaled(2)) for face in faces)
        ]
        heads = [self._check(picture, grey, proposal) for proposal in proposals]
        shape = picture.intensity.shape
        return [
            head.resized(scale, shape) for head in heads if head.confidence >= _MIN_REPORTED_SCORE
        ]

    def score(self, picture: Picture, person: Detection) -> float | None:
        """Returns the score, from 0 to 1, for a head where another detector has found this person.

        It returns None if the head is a soft toy's.
        """
        if self._network.knows_real_people:
            heads = self.find(picture)
            return max(
                (head.confidence for head in heads if head.overlap(person) > CROSS_DETECTOR_IOU),
                default=0,
            )
        grey = stretched(shrunk(picture.intensity, _MAX_SIDE_PX))
        scale = grey.shape[1] / picture.intensity.shape[1]
        rescored = self._network.rescore(grey, person.resized(scale, grey.shape))
        return None if rescored.toy > max(rescored.head, _MIN_REPORTED_SCORE) else rescored.head

    def _proposals(self, grey: np.ndarray, faces: Sequence[Box]) -> list[Detection]:
        height, width = grey.shape
        found = self._network.people_in(grey, Box(0, 0, width, height), _MIN_PROPOSAL_SCORE)
        tiles = self._tiles if width >= _MIN_WIDTH_FOR_TILES_PX else ()
        for tile in (zone.box(grey.shape) for zone in tiles):
            is_needed = not faces or any(
                face.size < width / 10 and face.intersection(tile) for face in faces
            )
            if is_needed and min(tile.width, tile.height) >= 32:
                closer = self._network.people_in(grey, tile, _MIN_REPORTED_SCORE)
                found += [head for head in closer if head.face.size < width / 14]
        ranked = sorted(found, key=lambda one: -one.confidence)
        return without_duplicates(ranked, Detection.shares_face)[:_MAX_PROPOSALS]

    def _is_dismissed(self, found: Detection) -> bool:
        return any(
            found.face.iou(dismissed.face) > _SAME_PATTERN_IOU
            and found.confidence < dismissed.confidence + _SCORE_RISE
            for _, dismissed in self._dismissed
        )

    def _check(self, picture: Picture, grey: np.ndarray, found: Detection) -> Detection:
        if self._network.knows_real_people:
            # It was trained on one camera's pictures, and may know no other size or turn.
            return replace(found, checked=found.confidence >= _PASS_SCORE_WITH_USER_WEIGHTS)
        rescored = self._network.rescore(grey, found)
        is_thermal = picture.modality is Modality.THERMAL or (
            picture.modality is Modality.GREY
            and _is_thermal_face(grey, found.face, rescored.thermal)
        )
        score = (found.confidence + rescored.head) / 2
        if score < _DISMISSED_SCORE:
            self._dismissed.append((picture.stamp, found))
        passes = score >= _pass_score(found.face.size)
        return replace(found, confidence=score, checked=is_thermal and passes)


def _pass_score(size_px: float) -> float:
    """Small heads need a higher score, since a few pixels often look like a head by chance."""
    halvings = max(0.0, log2(_LARGE_HEAD_PX / size_px))
    return _PASS_SCORE_WHEN_LARGE + _EXTRA_SCORE_PER_HALVING * halvings


def _is_thermal_face(grey: np.ndarray, face: Box, thermal_share: float) -> bool:
    """Whether a grey picture shows this face by its heat, and not by light.

    The grey levels must say so, and so must the network if it has a class for thermal heads.
    """
    if isnan(thermal_share):
        return bool(heat_polarity(grey, face))
    return thermal_share >= _MIN_THERMAL_SHARE and (
        is_among_brightest(grey, face) or bool(heat_polarity(grey, face))
    )
