"""Reads a reference: rates over intervals, breath times or a belt."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.evaluation.csv_table import CsvTable, errors_naming, number
from respiration_ros.evaluation.reference import Reference

INTERVALS = ("start_s", "end_s", "rate_bpm")
_BREATHS = ("breath_s",)
_BELT = ("time_s", "belt")
_FILE = "file"


def read_references(path: Path) -> dict[str, Reference]:
    """Reads a reference CSV, and returns a Reference for each value of its `file` column.

    If there is no such column, the only key is "".
    """
    with errors_naming(path):
        tables, rois = _tables(CsvTable(path, (INTERVALS, _BELT, _BREATHS), (_FILE,)))
        if not tables:
            raise RespirationError("there are no rows under the header.")
        return {
            name: replace(_reference(np.array(rows)), roi=rois.get(name, ""))
            for name, rows in tables.items()
        }


def name_in_reference(source: str, folder: Path, names: Collection[str]) -> str:
    """Finds a source among the `file` cells: by its path, or else by a unique file name."""
    path = Path(source)
    same_path = [name for name in names if not name or (folder / name).resolve() == path.resolve()]
    matches = same_path or [name for name in names if Path(name).name.lower() == path.name.lower()]
    if len(matches) != 1:
        raise unknown_name("file in the reference:", source, names)
    return matches[0]


def interval(row: dict[str, str], line: int) -> tuple[float, float, float]:
    """Parses and checks a row's start and end in seconds, and its rate in breaths a minute."""
    start, end, rate = (number(row, column, line) for column in INTERVALS)
    if not (0 <= start < end and 0 <= rate <= 200):
        raise RespirationError(
            f"line {line}: start_s must come before end_s, and rate_bpm lie between 0 and 200."
        )
    return start, end, rate


def _tables(table: CsvTable) -> tuple[dict[str, list[tuple[float, ...]]], dict[str, str]]:
    """Returns the rows of numbers by file, and the `roi` by file."""
    tables: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    rois: dict[str, str] = {}
    for line, row in table.rows(numeric=table.form):
        values = (
            interval(row, line)
            if table.form is INTERVALS
            else tuple(number(row, column, line) for column in table.form)
        )
        if _FILE in table.columns and not row.get(_FILE):
            raise RespirationError(
                f"line {line} names no file. Fill in the column `file` on every row."
            )
        name, roi = row.get(_FILE, ""), row.get("roi", "")
        if roi and rois.setdefault(name, roi) != roi:
            raise RespirationError(f"line {line} gives its file a second roi. Keep to one.")
        tables[name].append(values)
    return tables, rois


def _reference(rows: np.ndarray) -> Reference:
    """Makes a reference from rows of numbers, whose number of columns tells their form."""
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    if rows.shape[1] == len(INTERVALS):
        return Reference(intervals=tuple((start, end, rate) for start, end, rate in rows.tolist()))
    rows = rows[np.r_[True, np.diff(rows[:, 0]) > 0]]
    if rows.shape[1] == len(_BREATHS):
        if len(rows) < 2 or np.median(np.diff(rows[:, 0])) > 60:
            raise RespirationError("breath_s must give two or more breaths, in seconds.")
        return Reference.from_breaths(rows[:, 0])
    if np.ptp(rows[:, 0]) < 10 or np.median(np.diff(rows[:, 0])) > 0.6 or np.ptp(rows[:, 0]) > 1e6:
        raise RespirationError(
            "a belt needs 10 s or more, at 2 samples a second or more, with time_s in seconds."
        )
    if np.ptp(rows[:, 1]) == 0:
        raise RespirationError("the belt never changes. Check that the sensor was connected.")
    return Reference.from_belt(rows[:, 0], rows[:, 1])
