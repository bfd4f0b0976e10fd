"""The detectors `yolo` and `detr`: our own networks, whose boxes are grouped into people."""

from collections import defaultdict

import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.network import Network
from respiration_ros.core.records import Picture, Role
from respiration_ros.detection.anatomy import clipped_detection, upright_box
from respiration_ros.detection.boxes import Scored, best_boxes
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.crops import letterboxed
from respiration_ros.imaging.eight_bit import shrunk, stretched

SURE = 0.45
_STRIDE = 8  # of yolo
_SUPPORTING = 0.2  # for a chest or a body, once a head says that somebody is there
_ROLES = {"person": Role.MONITORED, "patient": Role.MONITORED, "clinician": Role.ATTENDANT}


class LearnedDetector:
    def __init__(self, kind: str, weights: str = "") -> None:
        self._network = Network(kind, weights)
        self._classes = self._network.description["classes"].split("\n")

    def detect(self, picture: Picture) -> list[Detection]:
        return self.people_in(picture.intensity, Box(0, 0, *picture.intensity.shape[::-1]), SURE)

    def people_in(
        self, intensity: np.ndarray, tile: Box, least: float, mirrored: bool = False
    ) -> list[Detection]:
        """Those whose score is at least `least`, in pixels of the whole picture."""
        height, width = self._network.input_shape[2:]
        small = shrunk(tile.crop(intensity), width)
        grey, scale = letterboxed(stretched(small, intensity), width, height)
        output = self._network.run(grey[None, None] / np.float32(255))[0]
        if mirrored:
            # A second opinion from the mirror image, cell for cell, steadies the scores.
            other = self._network.run(grey[None, None, :, ::-1] / np.float32(255))[0]
            scores = other[..., 0].reshape(height // _STRIDE, width // _STRIDE, -1)[:, ::-1]
            output[..., 0] = (output[..., 0] + scores.reshape(output.shape[:2])) / 2
        output[..., 1:] = (
            output[..., 1:] * (tile.width / small.shape[1] / scale) + (tile.x, tile.y) * 2
        )
        found: dict[str, list[Scored]] = defaultdict(list)
        for index, name in enumerate(self._classes):
            found[name] = best_boxes(output[:, index], min(least, _SUPPORTING))
        heads = [entry for entry in found["head"] if entry[0] >= least]
        bodies = [(score, box, role) for name, role in _ROLES.items() for score, box in found[name]]
        if "head" not in self._classes:
            heads = [
                (score, Box(box.x + box.width // 3, box.y, box.width // 3, box.width // 2))
                for score, box, _ in bodies
                if score >= least
            ]
        people = [
            _person(score, head, found, bodies, intensity.shape) for score, head in _distinct(heads)
        ]
        return [person for person in people if person.face]


def _distinct(heads: list[Scored]) -> list[Scored]:
    """Without a second box on the same head."""
    kept: list[Scored] = []
    for score, head in sorted(heads, key=lambda entry: -entry[0]):
        if all(
            head.intersection(other).area < 0.5 * min(head.area, other.area) for _, other in kept
        ):
            kept.append((score, head))
    return kept


def _person(
    score: float,
    head: Box,
    found: dict[str, list[Scored]],
    bodies: list[tuple[float, Box, Role]],
    shape: tuple[int, ...],
) -> Detection:
    def fit(entry: Scored) -> float:
        """A chest is about twice the size of its head, and begins where the head ends."""
        chest = entry[1]
        offset = np.abs(chest.centre - head.centre)
        across, along = sorted(offset / (chest.width, chest.height))
        gap = (
            offset - np.add((chest.width, chest.height), (head.width, head.height)) / 2
        ).max() / head.size
        plausible = (
            -0.6 < gap < 0.5
            and along > 0.4
            and across < 0.4
            and 0.7 < max(chest.width, chest.height) / head.size < 4.5
        )
        return (
            entry[0] * (1 - across) * (1.3 if chest.centre[1] > head.centre[1] + offset[0] else 1)
            if plausible
            else 0.0
        )

    best = max(found["chest"], key=fit, default=None)
    if best and fit(best):
        chest = best[1]
    else:
        chest = upright_box(
            head.centre + np.array([0, 1.9 * head.size]),
            np.array([0, 1]),
            2.1 * head.size,
            2.5 * head.size,
        )
    down = (chest.centre - head.centre) / np.linalg.norm(chest.centre - head.centre)
    noses = [
        box for name in ("nose", "nostril") for _, box in found[name] if head.contains(box.centre)
    ]
    nose = (
        noses[0]
        if noses
        else upright_box(
            head.centre + 0.18 * head.size * down, down, 0.35 * head.size, 0.35 * head.size
        )
    )
    holding = [
        (sureness * body.iou(chest), role)
        for sureness, body, role in bodies
        if body.contains(head.centre)
    ]
    return clipped_detection(
        score, head, nose, chest, shape, max(holding, default=(0, Role.MONITORED))[1]
    )
