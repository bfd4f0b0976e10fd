"""Reads a reference CSV as spreadsheets and people save it."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import isfinite
from pathlib import Path

import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.text_file import read_text
from respiration_ros.evaluation.reference import Reference

_INTERVALS = ("start_s", "end_s", "rate_bpm")
_BREATHS = ("breath_s",)
_BELT = ("time_s", "belt")
_FORMS = (_INTERVALS, _BELT, _BREATHS)
_FILE = "file"


def read_references(path: Path) -> dict[str, Reference]:
    """By the `file` column, or under "" if there is none."""
    try:
        tables, rois = _tables(read_text(path).split("\n"))
        if not tables:
            raise RespirationError("there are no rows under the header.")
        return {
            name: replace(_reference(np.array(rows)), roi=rois.get(name, ""))
            for name, rows in tables.items()
        }
    except (RespirationError, csv.Error) as error:
        raise RespirationError(
            str(error) if str(path) in str(error) else f"{path}: {error}"
        ) from None


def _tables(lines: list[str]) -> tuple[dict[str, list[list[float]]], dict[str, str]]:
    """Rows of numbers, and regions, by file."""
    header_line, delimiter, names, form = _find_header(lines)
    tables = defaultdict(list)
    rois: dict[str, str] = {}
    for number, cells in _rows(lines, header_line, delimiter):
        if [_name(cell) for cell in cells] == names:
            continue
        if any(cells[len(names) :]):
            raise RespirationError(
                f"line {number} has more cells than the header. With decimal commas, separate "
                "the cells with semicolons."
            )
        row = dict(zip(names, cells, strict=False))
        values = [_number(row.get(column, ""), column, number) for column in form]
        if form is _INTERVALS and not (0 <= values[0] < values[1] and 0 <= values[2] <= 200):
            raise RespirationError(
                f"line {number}: start_s must come before end_s, and rate_bpm lie between 0 and "
                "200."
            )
        if _FILE in names and not row.get(_FILE):
            raise RespirationError(
                f"line {number} names no file. Fill in the column `file` on every row."
            )
        name, roi = row.get(_FILE, ""), row.get("roi", "")
        if roi and rois.setdefault(name, roi) != roi:
            raise RespirationError(f"line {number} gives its file a second roi. Keep to one.")
        tables[name].append(values)
    return tables, rois


def _find_header(lines: list[str]) -> tuple[int, str, list[str], tuple[str, ...]]:
    for index, line in enumerate(lines[:30]):
        # A single column has no delimiter, and then a comma is a decimal one.
        for delimiter in ";,\t|":
            names = [
                _name(cell)
                for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            ]
            for form in _FORMS:
                if set(form) <= set(names):
                    if any(names.count(column) > 1 for column in (*form, _FILE)):
                        raise RespirationError(
                            f"line {index + 1} names a column twice. Remove one."
                        )
                    return index, delimiter, names, form
    wanted = "; or ".join(", ".join(form) for form in _FORMS)
    raise RespirationError(
        f"no header was found. It must name the columns {wanted}; and may name `file`."
    )


def _rows(lines: list[str], header_line: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines[header_line + 1 :], delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() for cell in row]
        if any(cells) and not cells[0].startswith("#"):
            yield header_line + 1 + reader.line_num, cells


def _name(cell: str) -> str:
    return re.sub(r"[\s()\[\]-]+", "_", cell.strip().lower()).strip("_\ufeff")


def _number(cell: str, column: str, line: int) -> float:
    try:
        if isfinite(value := float(cell.replace(",", ".").replace("\u2212", "-"))):
            return value
    except ValueError:
        pass
    raise RespirationError(
        f"line {line}: {column} is {cell!r}. Give a plain number such as 12.5, without units or "
        "thousands separators."
    )


def _reference(rows: np.ndarray) -> Reference:
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    if rows.shape[1] == len(_INTERVALS):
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
