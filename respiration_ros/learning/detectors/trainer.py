"""Chooses the labelled frames and the classes for a training of either detector."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.labels import THERMAL_HEAD, TOY_HEAD, Labelled
from respiration_ros.learning.detectors.photographs import photographs
from respiration_ros.learning.detectors.task import DetectionTask, as_network_input
from respiration_ros.learning.training.trainer import Trainer
from respiration_ros.simulation.stills.crowds import labelled_frames
from respiration_ros.sources.labelled import read_classes, read_labelled

_SIMULATED_CLASSES = ("person", "head", "chest", THERMAL_HEAD, TOY_HEAD)


class DetectorTrainer(Trainer):
    """The base of the trainers whose examples are frames with labelled boxes."""

    # A user's data must have at least one of these classes, or no subject could be found.
    subject_classes: ClassVar[frozenset[str]]

    def examples(self) -> Iterator[Labelled]:
        recipe = self.recipe
        if recipe.data:
            return map(as_network_input, read_labelled(recipe.data))
        return map(as_network_input, labelled_frames(recipe.examples, recipe.seed, photographs()))

    def task(self, trained: list[Labelled], held_out: list[Labelled]) -> DetectionTask:
        task = self._detection_task(self._classes(), trained, held_out)
        if not self.recipe.data:
            # At run time, the detections of weights that saw only drawn people are checked.
            task.description["people"] = "drawn"
        return task

    @abstractmethod
    def _detection_task(
        self, classes: list[str], trained: list[Labelled], held_out: list[Labelled]
    ) -> DetectionTask: ...

    def _classes(self) -> list[str]:
        if not (data := self.recipe.data):
            return list(_SIMULATED_CLASSES)
        classes = read_classes(data)
        if self.subject_classes.isdisjoint(classes):
            raise RespirationError(
                f"{data / 'classes.txt'} must name head or face; for yolo, person or patient will "
                "also do."
            )
        return classes
