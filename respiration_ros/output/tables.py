"""Writes vital signs as CSV and JSON Lines."""

import csv
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from enum import Enum
from io import StringIO
from math import isnan
from pathlib import Path
from typing import Any

from respiration_ros.core.records.vitals import Vitals
from respiration_ros.pipeline import FrameResult

# A sink is a function that takes one frame's result and the seconds since the first frame.
Sink = Callable[[FrameResult, float], None]

COLUMNS = ("time_s", *(field.name for field in fields(Vitals) if field.name != "stamp"))


@contextmanager
def csv_sink(path: Path) -> Iterator[Sink]:
    """Yields a sink that writes a row of `COLUMNS` for each Vitals."""
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write(csv_line(COLUMNS))
        yield lambda result, time_s: file.writelines(
            csv_line(_row(vitals, time_s)) for vitals in result.vitals
        )


@contextmanager
def json_lines_sink(path: Path) -> Iterator[Sink]:
    """Yields a sink that writes an object with the keys `COLUMNS` for each Vitals."""
    with path.open("w", encoding="utf-8") as file:
        yield lambda result, time_s: file.writelines(
            json.dumps(dict(zip(COLUMNS, _row(vitals, time_s), strict=True))) + "\n"
            for vitals in result.vitals
        )


def _row(vitals: Vitals, time_s: float) -> list[Any]:
    return [_plain(value) for value in (time_s, *(getattr(vitals, name) for name in COLUMNS[1:]))]


def _plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.name.lower()
    if isinstance(value, float):
        return None if isnan(value) else round(value, 3)
    return value


def csv_line(values: Iterable[Any]) -> str:
    """Returns one line of CSV with its newline. Text that looks like a formula is escaped."""
    # The writer quotes only the line breaks that are in its terminator, so it is given both.
    csv.writer(line := StringIO(), lineterminator="\r\n").writerow(map(_csv_field, values))
    return line.getvalue().removesuffix("\r\n") + "\n"


def _csv_field(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run such a zone name as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value
