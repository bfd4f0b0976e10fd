"""Traces together with the true breathing, and the files in which they are cached."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from respiration_ros.motion.traces import Traces


@dataclass(frozen=True, eq=False)
class LabelledTraces:
    """One example for `fused`. Each label has a value for each sample of the traces."""

    traces: Traces
    volume: np.ndarray  # the volume of the lungs, in any unit
    warmth: np.ndarray  # the nostrils' warmth, an equally valid waveform; zeros if none shows
    breathing: np.ndarray  # False in a hold, and where there is nobody
    person: str = ""  # examples of one person stay on one side of the validation split

    def part(self, samples: slice) -> "LabelledTraces":
        return replace(
            self,
            traces=self.traces.part(samples),
            volume=self.volume[samples],
            warmth=self.warmth[samples],
            breathing=self.breathing[samples],
        )


_LABELS = ("volume", "warmth", "breathing")
# The files store these fields of `Traces` under other names. A resumed training reads the files
# that it wrote at its start, perhaps with an earlier release, so the stored names must not change.
_STORED_NAMES = {"has_frames": "seen", "structure_tensor": "grain"}


def _key(index: int, name: str) -> str:
    return f"{index}.{_STORED_NAMES.get(name, name)}"


def save_traces(path: Path, examples: list[LabelledTraces]) -> None:
    """Writes the examples to one .npz file, which appears only when it is complete."""
    arrays: dict[str, Any] = {}
    for index, example in enumerate(examples):
        named = vars(example.traces) | {name: getattr(example, name) for name in _LABELS}
        arrays |= {_key(index, name): value for name, value in named.items()}
    with path.with_suffix(".new").open("wb") as file:
        np.savez(file, count=len(examples), **arrays)
    path.with_suffix(".new").replace(path)


def load_traces(path: Path, person: str) -> list[LabelledTraces]:
    """Reads the examples that `save_traces` wrote, and assigns them all to `person`."""
    names = [field.name for field in fields(Traces)]
    with np.load(path) as data:
        return [
            LabelledTraces(
                Traces(**{name: data[_key(index, name)][()] for name in names}),
                data[f"{index}.volume"],
                data[f"{index}.warmth"],
                data[f"{index}.breathing"],
                person,
            )
            for index in range(int(data["count"]))
        ]
