"""Finds the numbered series among a folder's files."""

import logging
import re
from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

from respiration_ros.core.errors import RespirationError
from respiration_ros.sources.name_times import clock_times

logger = logging.getLogger(__name__)

_DECIMAL = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_NUMBER = re.compile(r"[0-9]+")


def files_in(folder: Path, suffixes: Collection[str]) -> list[Path]:
    """Returns the files with one of these lower-case suffixes, except hidden ones, in any order."""
    return [
        path
        for path in folder.iterdir()
        if path.suffix.lower() in suffixes and not path.name.startswith(".")
    ]


def series(paths: list[Path], kind: str) -> list[Path]:
    """Returns the largest set of files whose names differ only in their numbers, in number order.

    Raises RespirationError if there is a second series of similar size or from another camera.
    `kind`, such as "images", is for messages.
    """
    groups = defaultdict(list)
    for path in paths:
        # The first of `rec`, `rec_1` and `rec (2)` has no number.
        stem = re.sub(r"[ _(-]*#\)?$", "", _NUMBER.sub("#", path.stem.lower()))
        groups[f"{stem}#{path.suffix.lower()}"].append(path)
    (pattern, paths), *others = sorted(groups.items(), key=lambda group: -len(group[1]))
    if others and 2 * len(others[0][1]) > len(paths):
        raise _several(paths[0].parent, kind, pattern, others[0][0])
    if others:
        logger.warning(f"Reading {pattern}; left out other {kind}, such as {others[0][1][0].name}.")
    paths.sort(key=numbers)
    if other := _of_another_camera(paths):
        raise _several(other.parent, kind, paths[0].name, other.name)
    return paths


def _of_another_camera(paths: list[Path]) -> Path | None:
    """Returns a file from a second camera, if the names suggest that there is one.

    A camera's number is small. It either comes last and alternates from file to file, or comes
    first, and then the times in the names go back where it changes.
    """
    numbered = [numbers(path) for path in paths]
    if len(paths) < 4 or min(map(len, numbered)) < 2:
        return None
    last = {of_file[-1] for of_file in numbered}
    if 2 * len(last) <= len(numbered) and 1 < len(last) <= 4 and max(last) < 10:
        return paths[1] if numbered[0][:-1] == numbered[1][:-1] else None
    first = [of_file[0] for of_file in numbered]
    change = next((index for index, number in enumerate(first) if number != first[0]), 0)
    if not change or first[change] >= 10:
        return None
    times = clock_times([path.stem for path in paths])
    return paths[change] if times is not None and times[change] < times[change - 1] else None


def positions(paths: list[Path]) -> list[int]:
    """Returns each file's index in the recording, from 0.

    If the files mostly count up by one, a missing number is a lost file and keeps its place.
    """
    counters = [(numbers(path) or [Decimal()])[-1] for path in paths]
    increments = [later - earlier for earlier, later in pairwise(counters)]
    if increments and min(increments) == 1 and sum(increments) < 3 * len(increments):
        return [int(counter - counters[0]) for counter in counters]
    return list(range(len(paths)))


def numbers(path: Path) -> list[Decimal]:
    """Returns the numbers in a file's name. A single dot between digits is a decimal point."""
    pattern = _DECIMAL if len(re.findall(r"[0-9]\.(?=[0-9])", path.stem)) == 1 else _NUMBER
    return [Decimal(number) for number in pattern.findall(path.stem)]


def _several(folder: Path, kind: str, one: str, other: str) -> RespirationError:
    return RespirationError(
        f"{folder} holds more than one series of {kind} ({one} and {other}). "
        "Put one numbered series in a folder of its own."
    )
