"""Chooses between recorded and simulated clips."""

from collections.abc import Iterator

from respiration_ros.learning.clips.clip import Clip
from respiration_ros.learning.clips.recorded import recorded_clips
from respiration_ros.learning.clips.simulated import simulated_clips
from respiration_ros.learning.training.trainer import Trainer


class ClipTrainer(Trainer):
    """The base of the trainers whose examples are clips."""

    def clips(self, part: str) -> Iterator[Clip]:
        """Yields clips of `part`, which is "face" or "chest"."""
        recipe = self.recipe
        if recipe.data:
            return recorded_clips(part, recipe.data, recipe.size, self.settings)
        return simulated_clips(part, recipe.examples, recipe.size, recipe.seed)
