"""The training task of `yolo`."""

from collections.abc import Sequence

import torch

from respiration_ros.core.records.labels import Labelled
from respiration_ros.learning.detectors.boxes import Targets
from respiration_ros.learning.detectors.task import DetectionTask
from respiration_ros.learning.yolo.loss import yolo_loss
from respiration_ros.learning.yolo.network import Yolo


class YoloTask(DetectionTask):
    """A `Yolo` with the frames that it is trained and validated on."""

    model: Yolo
    learning_rate = 4e-3

    def __init__(
        self, classes: Sequence[str], trained: Sequence[Labelled], held_out: Sequence[Labelled]
    ) -> None:
        super().__init__("yolo", classes, trained, held_out)
        self.model = Yolo(len(classes))

    def _batch_loss(self, images: torch.Tensor, targets: Targets) -> torch.Tensor:
        logits, boxes, centres = self.model.predict(images)
        with torch.autocast("cpu", enabled=False):
            return yolo_loss(logits, boxes, centres, targets)
