"""Sets up a training of `yolo`, which learns every class that the data has."""

from respiration_ros.core.records.labels import Labelled
from respiration_ros.learning.detectors.trainer import DetectorTrainer
from respiration_ros.learning.yolo.task import YoloTask


class YoloTrainer(DetectorTrainer):
    subject_classes = frozenset({"head", "person", "patient"})

    def _detection_task(
        self, classes: list[str], trained: list[Labelled], held_out: list[Labelled]
    ) -> YoloTask:
        return YoloTask(classes, trained, held_out)
