"""Runs DETR, as it was trained on COCO, on one crop of a picture."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.core.runtime.network import open_session
from respiration_ros.detection.installed import installed
from respiration_ros.imaging.eight_bit import shrunk, stretched

MISSING = (
    "The second opinion (facebook/detr-resnet-50) is not installed, so somebody who shows no face "
    "is found only while they breathe, and a pet or a screen can pass for a person. Build the "
    "package again with a network, or with RESPIRATION_DETR_FOLDER set; `./run setup` does that."
)
# The numbers are COCO's: person; cat and dog; tv, laptop and cell phone.
_CLASSES = {Category.PERSON: [1], Category.ANIMAL: [17, 18], Category.SCREEN: [72, 73, 77]}
# This limit is that of DETR's training. It bounds the memory for a very narrow picture.
_MAX_SIDE_PX = 1333
_MIN_SCORE = 0.3


@dataclass(frozen=True)
class CocoCrop:
    """How a picture is transformed before the network is shown it."""

    turns: int = 0  # quarter turns anticlockwise
    is_negative: bool = False
    is_mirrored: bool = False
    margin: float = 0.0  # the padding on each side, as a share of the picture's size


def network_path() -> str:
    if (path := installed("coco", "detr_resnet_50.onnx")) is None:
        raise RespirationError(MISSING)
    return str(path)


class CocoInference:
    """Holds one picture as 8-bit RGB, and runs the network on crops of it."""

    def __init__(self, path: str, picture: Picture) -> None:
        self._session, self.shape = _session(path), picture.intensity.shape
        if picture.colour is None:
            grey = stretched(shrunk(picture.intensity, _MAX_SIDE_PX))
            self._rgb = cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB)
        else:
            self._rgb = shrunk(picture.colour, _MAX_SIDE_PX)

    def run(self, crop: CocoCrop, area: int) -> list[SceneObject]:
        """Returns the objects in a crop that is resized to `area` pixels, with the best first.

        Their boxes are in pixels of the original picture.
        """
        down, across = (round(crop.margin * side) for side in self._rgb.shape[:2])
        rgb = cv2.copyMakeBorder(self._rgb, down, down, across, across, cv2.BORDER_REPLICATE)
        rgb = np.rot90(_resized(255 - rgb if crop.is_negative else rgb, area), crop.turns)
        rgb = np.ascontiguousarray(rgb[:, ::-1] if crop.is_mirrored else rgb)
        probabilities, boxes = self._session.run(None, {"picture": rgb})
        centres, sizes = boxes[:, :2], boxes[:, 2:]
        centres = np.c_[1 - centres[:, 0], centres[:, 1]] if crop.is_mirrored else centres
        for _ in range(crop.turns):
            centres, sizes = np.c_[1 - centres[:, 1], centres[:, 0]], sizes[:, ::-1]
        shares = np.stack([centres - sizes / 2, centres + sizes / 2], axis=1)
        corners = (shares * (1 + 2 * crop.margin) - crop.margin) * self.shape[::-1]
        found = [
            SceneObject(category, box, float(score))
            for category, classes in _CLASSES.items()
            for score, pair in zip(probabilities[:, classes].sum(axis=1), corners, strict=True)
            if score >= _MIN_SCORE and (box := Box.around(pair).clipped(self.shape))
        ]
        return sorted(found, key=lambda one: -one.score)


def _resized(rgb: np.ndarray, area: int) -> np.ndarray:
    shape = np.array(rgb.shape[:2])
    scale = min((area / shape.prod()) ** 0.5, _MAX_SIDE_PX / shape.max())
    size = np.maximum(np.round(scale * shape[::-1]), 1).astype(int).tolist()
    return cv2.resize(rgb, size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_CUBIC)


@cache
def _session(path: str) -> Any:
    try:
        return open_session(path, keeps_buffers=False)
    except ValueError:
        raise RespirationError(f"{path} is damaged. Delete it. {MISSING}") from None
