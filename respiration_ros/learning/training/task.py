"""What the training loop needs from each network."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
import torch

from respiration_ros.core.errors import RespirationError


class Task(Protocol):
    learning_rate: float
    description: dict[str, str]  # stored in the ONNX file, for whoever runs it

    @property
    def model(self) -> torch.nn.Module: ...

    def loss(self, random: np.random.Generator) -> torch.Tensor:
        """On a fresh batch."""
        ...

    def validate(self) -> dict[str, float]:
        """On the people who are not trained on."""
        ...

    def example(self) -> torch.Tensor | tuple[torch.Tensor, ...]:
        """One real input."""
        ...


class _OfPerson(Protocol):
    @property
    def person(self) -> str: ...


Example = TypeVar("Example", bound=_OfPerson)


@dataclass(frozen=True)
class Split:
    trained: frozenset[str]
    held_out: frozenset[str]

    @staticmethod
    def by_person(examples: Sequence[_OfPerson], share: float, seed: int) -> "Split":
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
        return (
            [example for example in examples if example.person in self.trained],
            [example for example in examples if example.person in self.held_out],
        )
