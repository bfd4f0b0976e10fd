"""Sets up a training of `detr`, which learns only heads, whatever other classes the data has."""

from respiration_ros.core.records.labels import Labelled
from respiration_ros.learning.detectors.trainer import DetectorTrainer
from respiration_ros.learning.detr.task import DetrTask


class DetrTrainer(DetectorTrainer):
    subject_classes = frozenset({"head"})

    def _detection_task(
        self, classes: list[str], trained: list[Labelled], held_out: list[Labelled]
    ) -> DetrTask:
        return DetrTask(trained, held_out)
