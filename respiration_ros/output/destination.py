"""Writes under a temporary name, so that a finished name always means finished output."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from respiration_ros.core.errors import RespirationError

_RESULT_SUFFIXES = (".csv", ".jsonl", ".json", ".html", ".edf")


def check_destination(path: Path, inputs: Iterable[str | Path | None]) -> None:
    """Raises RespirationError if `path` is no place for a file, or would overwrite an input."""
    for given in (Path(name).expanduser() for name in inputs if name):
        for target in (path, _partial_path(path)):
            if given.exists() and target.exists() and _overlaps(target.resolve(), given.resolve()):
                raise RespirationError(f"{target} is an input. Choose another name for the output.")
    if not path.parent.is_dir():
        raise RespirationError(f"The folder {path.parent} does not exist. Make it first.")
    if path.is_dir():
        raise RespirationError(f"The folder {path} already exists. Choose a new name.")
    if path.exists() and not path.is_file():
        raise RespirationError(f"{path} is not an ordinary file. Give a file's name.")


def check_distinct(paths: Sequence[Path]) -> None:
    """Raises RespirationError if two outputs, or their temporary files, have the same path."""
    names = [name.resolve() for path in paths for name in (path, _partial_path(path))]
    for path in paths:
        if names.count(path.resolve()) > 1:
            raise RespirationError(f"{path} is named twice. Give each output a name of its own.")


@contextmanager
def completing(path: Path) -> Iterator[Path]:
    """Yields a temporary path to write to, and renames it to `path` when the block ends.

    If writing fails, whatever was written stays under the temporary name.
    """
    partial = _partial_path(path)
    try:
        if (partial / "metadata.yaml").exists():
            shutil.rmtree(partial)
        yield partial
        partial.replace(path)
    except OSError as error:
        raise RespirationError(
            f"Cannot write {path}: {error.strerror}. Choose another place."
        ) from None


def _overlaps(target: Path, given: Path) -> bool:
    """Whether writing `target` could damage the input `given`.

    Tables and reports may lie in a recording's folder. Any other file there may be a part of it.
    """
    is_part_of_input = given in target.parents and target.suffix.lower() not in _RESULT_SUFFIXES
    return target.samefile(given) or target in given.parents or is_part_of_input


def _partial_path(path: Path) -> Path:
    """Returns the temporary name. It keeps the suffix, by which writers pick their format."""
    return path.parent / f"{path.stem}.partial{path.suffix}"
