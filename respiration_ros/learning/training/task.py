"""What the training loop needs from each network, and the split of its examples by person."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
import torch

from respiration_ros.core.errors import RespirationError


class Task(ABC):
    """A network together with its loss and its data."""

    model: torch.nn.Module
    learning_rate: float  # at the peak of the schedule
    description: dict[str, str]  # the metadata of the ONNX file, which is read at run time
    uses_muon = False  # whether Muon, and not AdamW, updates the weight matrices
    needs_float32 = False  # whether half precision must be avoided

    @abstractmethod
    def loss(self, random: np.random.Generator) -> torch.Tensor:
        """Returns the loss on a new batch."""

    @abstractmethod
    def validate(self) -> dict[str, float]:
        """Returns figures for the learning curve, measured on the people who are held out."""

    @abstractmethod
    def example(self) -> torch.Tensor | tuple[torch.Tensor, ...]:
        """Returns a batch of one typical input, with which the export is traced and checked."""

    def seek(self, step: int) -> None:
        """Makes the next batch the one that an uninterrupted run would have had at this step.

        A task that draws each batch from the generator given to `loss` has nothing to do.
        """
        return


class _HasPerson(Protocol):
    @property
    def person(self) -> str: ...


Example = TypeVar("Example", bound=_HasPerson)


@dataclass(frozen=True)
class Split:
    """The names of the people who are trained on, and of those who are held out for validation."""

    trained: frozenset[str]
    held_out: frozenset[str]

    @staticmethod
    def by_person(examples: Sequence[_HasPerson], share: float, seed: int) -> "Split":
        """Holds out a random `share` of the people, but leaves at least one on each side."""
        people = sorted({example.person for example in examples})
        if len(people) < 2:
            raise RespirationError(
                "Training needs two people or more, so that one can be held out. "
                "Start each file's name with its person, as in anna_01."
            )
        order = [people[index] for index in np.random.default_rng(seed).permutation(len(people))]
        count = min(max(1, round(share * len(people))), len(people) - 1)
        return Split(frozenset(order[count:]), frozenset(order[:count]))

    def apply(self, examples: Sequence[Example]) -> tuple[list[Example], list[Example]]:
        """Returns the examples to train on, and those that are held out."""
        return (
            [example for example in examples if example.person in self.trained],
            [example for example in examples if example.person in self.held_out],
        )
