"""Traces with the true breathing."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from respiration_ros.motion.traces import Traces


@dataclass(frozen=True, eq=False)
class LabelledTraces:
    traces: Traces
    volume: np.ndarray  # at each step, in any unit
    warmth: np.ndarray  # of the nostrils, which is as good a waveform; zeros where none shows
    breathing: np.ndarray  # False in a hold, and where there is nobody
    person: str = ""

    def part(self, steps: slice) -> "LabelledTraces":
        return replace(
            self,
            traces=self.traces.part(steps),
            volume=self.volume[steps],
            warmth=self.warmth[steps],
            breathing=self.breathing[steps],
        )


_LABELS = ("volume", "warmth", "breathing")


def save_traces(path: Path, examples: list[LabelledTraces]) -> None:
    arrays: dict[str, Any] = {}
    for index, example in enumerate(examples):
        named = vars(example.traces) | {name: getattr(example, name) for name in _LABELS}
        arrays |= {f"{index}.{name}": value for name, value in named.items()}
    with path.with_suffix(".new").open("wb") as file:
        np.savez(file, count=len(examples), **arrays)
    path.with_suffix(".new").replace(path)


def load_traces(path: Path, person: str) -> list[LabelledTraces]:
    with np.load(path) as data:
        return [
            LabelledTraces(
                Traces(**{one.name: data[f"{index}.{one.name}"][()] for one in fields(Traces)}),
                data[f"{index}.volume"],
                data[f"{index}.warmth"],
                data[f"{index}.breathing"],
                person,
            )
            for index in range(int(data["count"]))
        ]
