"""Writes under a temporary name, so that a finished name always means finished output."""

import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from respiration_ros.core.errors import RespirationError


def check_destination(path: Path, inputs: Iterable[str | Path | None]) -> None:
    for given in (Path(name).expanduser() for name in inputs if name):
        for target in (path, _partial(path)):
            if given.exists() and target.exists() and _overlaps(target.resolve(), given.resolve()):
                raise RespirationError(f"{target} is an input. Choose another name for the output.")
    if not path.parent.is_dir():
        raise RespirationError(f"The folder {path.parent} does not exist. Make it first.")
    if path.is_dir():
        raise RespirationError(f"The folder {path} already exists. Choose a new name.")
    if path.exists() and not path.is_file():
        raise RespirationError(f"{path} is not an ordinary file. Give a file's name.")


def check_distinct(paths: Sequence[Path]) -> None:
    names = [name.resolve() for path in paths for name in (path, _partial(path))]
    for path in paths:
        if names.count(path.resolve()) > 1:
            raise RespirationError(f"{path} is named twice. Give each output a name of its own.")


@contextmanager
def completing(path: Path) -> Iterator[Path]:
    """Yields the name to write to. If writing fails, what there is stays under that name."""
    partial = _partial(path)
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
    """Results may lie in a recording's folder, but must not replace a part of the recording."""
    part_of_it = given in target.parents and target.suffix.lower() not in (
        ".csv",
        ".jsonl",
        ".json",
        ".html",
        ".edf",
    )
    return target.samefile(given) or target in given.parents or part_of_it


def _partial(path: Path) -> Path:
    """Keeps the suffix, by which writers pick their format."""
    return path.parent / f"{path.stem}.partial{path.suffix}"
