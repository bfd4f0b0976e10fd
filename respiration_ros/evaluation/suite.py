"""Reads a suite: a list of recordings, with what is known about each."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from unicodedata import normalize

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.evaluation.csv_table import CsvTable, errors_naming, number
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.reference_csv import (
    INTERVALS,
    interval,
    name_in_reference,
    read_references,
)
from respiration_ros.sources.opening import open_source

_OPTIONAL = ("group", "people", "fps", "roi", *INTERVALS, "reference")


@dataclass(frozen=True)
class Recording:
    """A recording to score, with what is known to be true of it."""

    name: str
    settings: Settings  # with its source, fps and roi
    reference: Reference
    group: str = ""
    people: int | None = None  # None where that changes, or is not known
    files: tuple[Path, ...] = ()  # the recording and its reference


def read_suite(path: Path, settings: Settings) -> list[Recording]:
    """Reads a suite's CSV, and returns its recordings with `settings` adapted to each.

    Every recording is opened, so that a mistake shows before the long run and not after it.
    """
    recordings: dict[tuple[str, str], Recording] = {}
    with errors_naming(path):
        table = CsvTable(path, [("file",)], _OPTIONAL)
        _refuse_misspelt(table.columns)
        reader = _RowReader(path.parent, settings)
        for line, row in table.rows(numeric=("people", "fps", *INTERVALS)):
            recording = reader.recording(row, line)
            key = (recording.name, row.get("roi", ""))
            recordings[key] = (
                _joined(recordings[key], recording, line) if key in recordings else recording
            )
        if not recordings:
            raise RespirationError("there are no rows under the header.")
    names = [name for name, _ in recordings]
    return [
        replace(entry, name=f"{name} at {roi}") if roi and names.count(name) > 1 else entry
        for (name, roi), entry in recordings.items()
    ]


def _refuse_misspelt(columns: list[str]) -> None:
    """Refuses a column that resembles a known one. Any other is taken for the user's notes."""
    missing = [name for name in _OPTIONAL if name not in columns]
    for column in set(columns) - {"file", *_OPTIONAL}:
        if get_close_matches(column, missing, cutoff=0.65):
            raise unknown_name("column", column, missing)


def _joined(first: Recording, again: Recording, line: int) -> Recording:
    """Adds the interval from a further row for the same file."""
    alike = replace(again, reference=first.reference) == first
    if not (alike and first.reference.intervals and again.reference.intervals):
        raise RespirationError(
            f"line {line} lists {again.name} again. A file's rows may differ only in start_s, "
            "end_s and rate_bpm, or in roi."
        )
    intervals = tuple(sorted(first.reference.intervals + again.reference.intervals))
    return replace(first, reference=Reference(intervals=intervals))


class _RowReader:
    """Turns the rows of a suite into recordings, and reads each reference file only once."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder, self._settings = folder, settings
        self._references = cache(read_references)

    def recording(self, row: dict[str, str], line: int) -> Recording:
        people = number(row, "people", line) if row.get("people") else None
        fps = number(row, "fps", line) if row.get("fps") else self._settings.fps
        intervals = (interval(row, line),) if any(map(row.get, INTERVALS)) else ()
        try:
            if not row.get("file"):
                raise RespirationError("no file is named. Fill in the column `file` on every row.")
            if people is not None and (people < 0 or people % 1):
                raise RespirationError("people must be a whole number, or empty if it changes.")
            source = str(self._path(row["file"]))
            reference = Reference(intervals=intervals)
            if row.get("reference"):
                if intervals:
                    raise RespirationError("give a rate or a reference file, not both.")
                references = self._references(path := self._path(row["reference"]))
                reference = references[name_in_reference(source, path.parent, references)]
            if people == 0 and (row.get("reference") or any(rate for *_, rate in intervals)):
                raise RespirationError("people is 0, but breathing is given. Remove one of them.")
            roi = row.get("roi") or reference.roi or self._settings.roi
            settings = replace(self._settings, source=source, fps=fps, roi=roi)
            if (opened := open_source(settings)).live:
                raise RespirationError("a camera has no reference. Record it first.")
            if opened.duration_s:
                reference.check_covers(opened.duration_s, row["file"], roughly=True)
        except RespirationError as error:
            raise RespirationError(f"line {line}: {error}") from None
        files = tuple(self._path(row[name]) for name in ("file", "reference") if row.get(name))
        count = None if people is None else int(people)
        return Recording(row["file"], settings, reference, row.get("group", ""), count, files)

    def _path(self, cell: str) -> Path:
        """Finds a file, allowing for Windows' backslashes and macOS's decomposed accents."""
        slashed = cell.replace("\\", "/")
        spellings = (cell, normalize("NFC", slashed), normalize("NFD", slashed))
        paths = [self._folder / name for name in spellings]
        return next((path for path in paths if path.exists()), paths[0])
