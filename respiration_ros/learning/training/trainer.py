"""The parts of a training run that differ from one network to another."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.runtime.network import Network
from respiration_ros.learning.training.recipe import Recipe
from respiration_ros.learning.training.task import Task


@dataclass(frozen=True)
class Trainer(ABC):
    """Makes the examples and the task for one kind of network. Each network has a subclass."""

    recipe: Recipe
    folder: Path  # where the output goes
    settings: Settings  # for reading a user's recordings
    threads: int

    @property
    def workers(self) -> int:
        """How many of the threads make data while the others train."""
        return 0

    @property
    def example_count(self) -> int | None:
        """The number of examples for the progress bar, or None if it is not known in advance."""
        return None if self.recipe.data else self.recipe.examples

    def checked_start(self, start: str) -> str:
        """Returns the weights to start from, or refuses those of another network.

        Both `start` and the result are a path, or an empty string for the shipped weights.
        """
        self._require_own_network(start, runs_as=self.recipe.kind)
        return start

    @abstractmethod
    def examples(self) -> Iterable[Any]:
        """Simulates or reads the examples. Each has a `person`, by whom they are split."""

    @abstractmethod
    def task(self, trained: list[Any], held_out: list[Any]) -> Task:
        """Builds an untrained network, with the examples to train and to validate it on."""

    def report(self, task: Any) -> None:
        """Prints or writes further results of the trained task. Most networks have none."""
        return

    def _require_own_network(self, start: str, runs_as: str) -> None:
        kind, stored = self.recipe.kind, stored_network(runs_as, start)
        if stored != kind:
            raise RespirationError(f"{start} holds {stored}, not {kind}. Train {stored} from it.")


def stored_network(runs_as: str, weights: str) -> str:
    """Returns the name of the network in a file of weights for the method or detector `runs_as`."""
    return Network(runs_as, weights).description.get("network", runs_as)
