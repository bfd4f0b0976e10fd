"""The batches and the validation that both detectors share."""

from abc import abstractmethod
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
from respiration_ros.learning.training.task import Task

_WIDTH, _HEIGHT = 160, 128  # of the network's input, in pixels
_CROP = (128, 96)  # the width and height of a training crop
_BATCH_SIZE = 32
_MAX_VALIDATION_FRAMES = 1500
_MIN_BOX_SIDE_PX = 4
_MIN_HEAD_SHARE = 0.35  # of a head's area that must lie inside the crop


def as_network_input(example: Labelled) -> Labelled:
    """Prepares and letterboxes the image as at run time, and scales its boxes to match."""
    picture = Preparer(Settings()).prepare(Frame(0, example.image))
    grey, scale = letterboxed(
        stretched(picture.intensity if picture else example.image), _WIDTH, _HEIGHT
    )
    boxes = [(name, Box.from_corners(*_corners(box) * scale)) for name, box in example.boxes]
    return Labelled(grey, tuple((name, box) for name, box in boxes if box), example.person)


class DetectionTask(Task):
    """A detector with the frames that it is trained and validated on.

    A subclass supplies the model, its learning rate and its loss.
    """

    def __init__(
        self,
        kind: str,
        classes: Sequence[str],
        trained: Sequence[Labelled],
        held_out: Sequence[Labelled],
    ) -> None:
        self._classes = list(classes)
        self.description = {"kind": kind, "classes": "\n".join(self._classes)}
        self._trained, self._held_out = trained, held_out[:_MAX_VALIDATION_FRAMES]

    def loss(self, random: np.random.Generator) -> torch.Tensor:
        images, rows = [], []
        for number, index in enumerate(random.integers(len(self._trained), size=_BATCH_SIZE)):
            image, boxes = _augmented(self._trained[index], random)
            images.append(image)
            rows += [
                (number, self._classes.index(name), *box)
                for name, box in boxes
                if name in self._classes
            ]
        table = torch.tensor(rows, dtype=torch.float32).reshape(-1, 6)
        return self._batch_loss(
            _batch(images), Targets(table[:, 0].long(), table[:, 1].long(), table[:, 2:])
        )

    @abstractmethod
    def _batch_loss(self, images: torch.Tensor, targets: Targets) -> torch.Tensor: ...

    def validate(self) -> dict[str, float]:
        """Returns the average precision of each class."""
        outputs = torch.cat(
            [
                self.model(part)
                for part in _batch([example.image for example in self._held_out]).split(32)
            ]
        ).numpy()
        precisions = [
            average_precision(
                [best_boxes(output[:, index], 0.05) for output in outputs],
                [
                    [box for label, box in example.boxes if label == name]
                    for example in self._held_out
                ],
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
    """Returns the image and its boxes after a random mirroring, zoom, crop and tone curve."""
    scale = np.exp(random.uniform(-0.3, 0.2) + random.normal(0, 0.05, 2))
    zoom = scale * (random.choice([-1, 1]), 1)  # in x and y; a negative zoom mirrors
    spare = np.abs(zoom) * (_WIDTH, _HEIGHT) - _CROP
    shift = -spare * random.random(2) ** (1, 2) + np.maximum(-zoom, 0) * _WIDTH
    image = cv2.warpAffine(example.image, np.c_[np.diag(zoom), shift], _CROP)
    gamma = np.exp(random.normal(0, 0.25))
    gain, offset = random.uniform(0.8, 1.15), random.uniform(-0.05, 0.08)
    curve = (np.arange(256) / 255) ** gamma * gain + offset
    boxes = []
    for name, box in example.boxes:
        whole = np.sort(_corners(box).reshape(2, 2) * zoom + shift, axis=0)
        cropped = whole.clip(0, _CROP)
        if _keeps_label(name, np.ptp(whole, axis=0), np.ptp(cropped, axis=0)):
            boxes.append((name, cropped.ravel()))
    return cv2.LUT(image, (255 * curve.clip(0, 1)).astype(np.uint8)), boxes


def _keeps_label(name: str, whole_size: np.ndarray, cropped_size: np.ndarray) -> bool:
    """Decides whether enough of a box lies inside the crop. Sizes are a width and a height."""
    min_share = _MIN_HEAD_SHARE if name in ("head", THERMAL_HEAD, TOY_HEAD) else 0
    return bool(
        cropped_size.min() >= _MIN_BOX_SIDE_PX
        and cropped_size.prod() > min_share * whole_size.prod()
    )
