"""The training task of `detr`."""

from collections.abc import Sequence

import torch

from respiration_ros.core.records.labels import Labelled
from respiration_ros.learning.detectors.boxes import Targets
from respiration_ros.learning.detectors.task import DetectionTask
from respiration_ros.learning.detr.loss import matched_loss
from respiration_ros.learning.detr.network import Detr


class DetrTask(DetectionTask):
    """A `Detr` with the frames that it is trained and validated on."""

    model: Detr
    learning_rate = 1.5e-3

    def __init__(self, trained: Sequence[Labelled], held_out: Sequence[Labelled]) -> None:
        super().__init__("detr", ["head"], trained, held_out)
        self.model = Detr()

    def _batch_loss(self, images: torch.Tensor, targets: Targets) -> torch.Tensor:
        """Sums the losses of the encoder's proposals and of the decoder's refined boxes."""
        stages = self.model.stages(images)
        with torch.autocast("cpu", enabled=False):
            losses = [matched_loss(logits, boxes, targets) for logits, boxes in stages]
            return torch.stack(losses).sum()
