"""Chooses the data and the starting weights for a training of `fused`."""

from collections.abc import Iterator

from respiration_ros.learning.fused.recorded_traces import recorded_traces
from respiration_ros.learning.fused.rendered_traces import cached_traces
from respiration_ros.learning.fused.task import NETWORK, FusedTask
from respiration_ros.learning.synthetic.breaths import read_waveforms
from respiration_ros.learning.synthetic.labelled_traces import LabelledTraces
from respiration_ros.learning.training.trainer import Trainer, stored_network


class FusedTrainer(Trainer):
    """Its examples are the measured traces only. The task generates the synthetic ones."""

    @property
    def workers(self) -> int:
        return self.threads // 2

    @property
    def example_count(self) -> None:
        """It is not known, because a scene gives a varying number of examples."""
        return None

    def checked_start(self, start: str) -> str:
        if stored_network("fused", start) == NETWORK:
            return start
        print(
            f"{start} holds an earlier release's network, which still runs but is trained no "
            "further. Starting from the shipped weights; give its --data again to keep what it "
            "had learnt."
        )
        return ""

    def examples(self) -> Iterator[LabelledTraces]:
        recipe = self.recipe
        if recipe.data:
            return recorded_traces(recipe.data, self.settings)
        return cached_traces(recipe.examples, recipe.seed, self.folder / "traces", self.threads)

    def task(self, trained: list[LabelledTraces], held_out: list[LabelledTraces]) -> FusedTask:
        real_waveforms = read_waveforms(self.recipe.waveforms) if self.recipe.waveforms else []
        return FusedTask(trained, held_out, real_waveforms, self.recipe.seed, self.workers)
