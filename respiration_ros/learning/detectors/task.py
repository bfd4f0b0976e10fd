"""Training of either detector."""

from collections.abc import Sequence

import cv2
import numpy as np
import torch

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame
from respiration_ros.core.records.labels import THERMAL_HEAD, TOY_HEAD, Labelled
from respiration_ros.detection.boxes import best_boxes
from respiration_ros.evaluation.box_metrics import average_precision
from respiration_ros.imaging.eight_bit import stretched
from respiration_ros.imaging.network_input import letterboxed
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.learning.detectors.boxes import Targets
from respiration_ros.learning.detr.network import Detr
from respiration_ros.learning.yolo.network import Yolo

_WIDTH, _HEIGHT = 160, 128
_CROP = (128, 96)
_BATCH = 32


def as_network_sees_it(example: Labelled) -> Labelled:
    picture = Preparer(Settings()).prepare(Frame(0, example.image))
    grey, scale = letterboxed(
        stretched(picture.intensity if picture else example.image), _WIDTH, _HEIGHT
    )
    boxes = [(name, Box.from_corners(*_corners(box) * scale)) for name, box in example.boxes]
    return Labelled(grey, tuple(entry for entry in boxes if entry[1]), example.person)


class DetectionTask:
    def __init__(
        self,
        kind: str,
        classes: Sequence[str],
        trained: Sequence[Labelled],
        held_out: Sequence[Labelled],
    ) -> None:
        self._classes = ["head"] if kind == "detr" else list(classes)
        self._network = Detr() if kind == "detr" else Yolo(len(self._classes))
        self.model: torch.nn.Module = self._network
        self.learning_rate = 1.5e-3 if kind == "detr" else 4e-3
        self.description = {"kind": kind, "classes": "\n".join(self._classes)}
        self._trained, self._held_out = trained, held_out[:1500]

    def loss(self, random: np.random.Generator) -> torch.Tensor:
        images, rows = [], []
        for number, index in enumerate(random.integers(len(self._trained), size=_BATCH)):
            image, boxes = _augmented(self._trained[index], random)
            images.append(image)
            rows += [
                (number, self._classes.index(name), *box)
                for name, box in boxes
                if name in self._classes
            ]
        table = torch.tensor(rows, dtype=torch.float32).reshape(-1, 6)
        return self._network.loss(
            _batch(images), Targets(table[:, 0].long(), table[:, 1].long(), table[:, 2:])
        )

    def validate(self) -> dict[str, float]:
        outputs = torch.cat(
            [self.model(part) for part in _batch([one.image for one in self._held_out]).split(32)]
        ).numpy()
        precisions = [
            average_precision(
                [best_boxes(output[:, index], 0.05) for output in outputs],
                [[box for label, box in one.boxes if label == name] for one in self._held_out],
            )
            for index, name in enumerate(self._classes)
        ]
        return {f"ap_{name}": value for name, value in zip(self._classes, precisions, strict=True)}

    def example(self) -> torch.Tensor:
        return _batch([self._held_out[0].image])


def _batch(images: list[np.ndarray]) -> torch.Tensor:
    return torch.from_numpy(np.array(images))[:, None] / 255


def _corners(box: Box) -> np.ndarray:
    return np.array([box.x, box.y, box.right, box.bottom], float)


def _augmented(
    example: Labelled, random: np.random.Generator
) -> tuple[np.ndarray, list[tuple[str, np.ndarray]]]:
    """Mirrored, zoomed, cut and toned at random."""
    zoom = np.exp(random.uniform(-0.3, 0.2) + random.normal(0, 0.05, 2)) * (
        random.choice([-1, 1]),
        1,
    )
    spare = np.abs(zoom) * (_WIDTH, _HEIGHT) - _CROP
    shift = -spare * random.random(2) ** (1, 2) + np.maximum(-zoom, 0) * _WIDTH
    image = cv2.warpAffine(example.image, np.c_[np.diag(zoom), shift], _CROP)
    curve = (np.arange(256) / 255) ** np.exp(random.normal(0, 0.25)) * random.uniform(
        0.8, 1.15
    ) + random.uniform(-0.05, 0.08)
    boxes = []
    for name, box in example.boxes:
        whole = np.sort(_corners(box).reshape(2, 2) * zoom + shift, axis=0)
        seen = whole.clip(0, _CROP)
        if np.ptp(seen, axis=0).min() >= 4 and np.ptp(seen, axis=0).prod() > 0.35 * np.ptp(
            whole, axis=0
        ).prod() * (name in ("head", THERMAL_HEAD, TOY_HEAD)):
            boxes.append((name, seen.ravel()))
    return cv2.LUT(image, (255 * curve.clip(0, 1)).astype(np.uint8)), boxes
