"""Sets up a training of `motion_cnn` on clips of chests."""

from collections.abc import Iterator

from respiration_ros.learning.clips.clip import Clip
from respiration_ros.learning.clips.trainer import ClipTrainer
from respiration_ros.learning.motion_cnn.task import MotionCnnTask


class MotionCnnTrainer(ClipTrainer):
    def examples(self) -> Iterator[Clip]:
        return self.clips("chest")

    def task(self, trained: list[Clip], held_out: list[Clip]) -> MotionCnnTask:
        return MotionCnnTask(trained, held_out)
