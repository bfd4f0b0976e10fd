"""Reads a CSV as spreadsheets and people save it."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import isfinite
from pathlib import Path

from respiration_ros.core.config.text_file import read_text
from respiration_ros.core.errors import RespirationError

Columns = tuple[str, ...]  # names of columns
_HEADER_WITHIN_LINES = 30
# Matches #REF!, #DIV/0!, #NAME?, #N/A, and their translations.
_SPREADSHEET_ERROR = re.compile(r"#\S+[!?]|#[^\s#a-z=*_-][^\sa-z]+( N/A)?")

_DECIMAL = re.compile(r"[-+\u2212]?\d*([.,])\d+")
_THOUSANDS = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")  # a number such as 1,200 or 1.200


class CsvTable:
    """A CSV file whose delimiter and header line are found from its content.

    `columns` are the header's names in lower case, and `form` is the set of required columns that
    the header matched.
    """

    def __init__(self, path: Path, forms: Sequence[Columns], optional: Columns = ()) -> None:
        """Takes as the header the first line that names all the columns of one of `forms`."""
        self._lines = read_text(path).split("\n")
        self._header_line, self._delimiter, self.columns, self.form = self._header(forms, optional)
        if any(self.columns.count(column) > 1 for column in (*self.form, *optional)):
            raise RespirationError(
                f"line {self._header_line + 1} names a column twice. Remove one."
            )

    def rows(self, numeric: Columns) -> list[tuple[int, dict[str, str]]]:
        """Returns each row's line number and its cells by column.

        Blank lines, comments and repeated headers are skipped. Cells of the `numeric` columns are
        refused if they may hold a thousands separator.
        """
        rows = list(self._rows())
        self._refuse_thousands(
            [(line, name, row.get(name, "")) for line, row in rows for name in numeric]
        )
        return rows

    def _refuse_thousands(self, cells: Sequence[tuple[int, str, str]]) -> None:
        """Refuses a cell such as 1,200 or 1.200, unless its mark is the file's decimal mark."""
        marks = {cell: match[1] for *_, cell in cells if (match := _DECIMAL.fullmatch(cell))}
        certain = {mark for cell, mark in marks.items() if not _THOUSANDS.fullmatch(cell)}
        usual = {"."} if self._delimiter == "," or "." in marks.values() else {","}
        for line, column, cell in cells:
            if _THOUSANDS.fullmatch(cell) and marks[cell] not in (certain or usual):
                raise RespirationError(
                    f"line {line}: {column} is {cell!r}, which may hold a thousands separator. "
                    "Remove it, or use one decimal mark throughout the file."
                )

    def _rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        body = self._lines[self._header_line + 1 :]
        reader = csv.reader(body, delimiter=self._delimiter, skipinitialspace=True)
        for row in reader:
            cells, line = [cell.strip() for cell in row], self._header_line + 1 + reader.line_num
            if (
                not any(cells)
                or (cells[0].startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cells[0]))
                or list(map(_column_name, cells)) == self.columns
            ):
                continue
            if cells[0].startswith("#"):
                raise RespirationError(
                    f"line {line} holds the spreadsheet error {cells[0]}. Mend or delete the row."
                )
            if any(cells[len(self.columns) :]):
                raise RespirationError(
                    f"line {line} has more cells than the header. Put quotes around a cell that "
                    "holds commas, or separate the cells with semicolons."
                )
            yield line, dict(zip(self.columns, cells, strict=False))

    def _header(
        self, forms: Sequence[Columns], optional: Columns
    ) -> tuple[int, str, list[str], Columns]:
        for index, line in enumerate(self._lines[:_HEADER_WITHIN_LINES]):
            # A single column has no delimiter, and then a comma is a decimal one.
            for delimiter in ";,\t|":
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                names = [_column_name(cell) for cell in cells]
                for form in forms:
                    if set(form) <= set(names):
                        return index, delimiter, names, form
        wanted = "; or ".join(", ".join(form) for form in forms)
        raise RespirationError(
            f"no header was found. It must name the columns {wanted}; and may name "
            f"{', '.join(optional)}."
        )


@contextmanager
def errors_naming(path: Path) -> Iterator[None]:
    """Puts the file's path in front of any reading error that does not already name it."""
    try:
        yield
    except (RespirationError, csv.Error) as error:
        raise RespirationError(
            str(error) if str(path) in str(error) else f"{path}: {error}"
        ) from None


def number(row: dict[str, str], column: str, line: int) -> float:
    """Parses a cell as a finite number, with a decimal point or a decimal comma."""
    cell = row.get(column, "")
    try:
        if isfinite(value := float(cell.replace(",", ".").replace("\u2212", "-"))):
            return value
    except ValueError:
        pass
    raise RespirationError(
        f"line {line}: {column} is {cell!r}. Give a plain number such as 12.5, without units or "
        "thousands separators."
    )


def _column_name(cell: str) -> str:
    return re.sub(r"[\s()\[\]-]+", "_", cell.strip().lower()).strip("_\ufeff")
