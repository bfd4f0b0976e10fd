"""Folders of images, and single image files."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import cv2
import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records import Frame
from respiration_ros.sources.encodings import decode_compressed, from_opencv
from respiration_ros.sources.source import Source, require_fps

logger = logging.getLogger(__name__)

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".pgm", ".ppm", ".webp")
_DECIMAL = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_NUMBER = re.compile(r"[0-9]+")


def read_image(path: Path) -> np.ndarray:
    try:
        return decode_compressed(path.read_bytes())
    except (OSError, RespirationError):
        raise RespirationError(f"{path} is not an image that can be read. Check it.") from None


def open_folder(folder: Path, fps: float) -> Source:
    paths = _sequence(folder)
    require_fps(fps, folder)
    positions = _positions(paths)

    def frames() -> Iterator[Frame]:
        unreadable = []
        for position, path in zip(positions, paths, strict=True):
            try:
                image = read_image(path)
            except RespirationError:
                unreadable.append(path.name)
                continue
            yield Frame(position / fps, image)
        if len(unreadable) == len(paths):
            raise RespirationError(f"No image in {folder} can be read. Export them again.")
        if unreadable:
            logger.warning(f"Left out {len(unreadable)} unreadable images, {unreadable[0]} first.")

    return Source(frames, (positions[-1] + 1) / fps)


def open_image_file(path: Path, fps: float) -> Source:
    """One frame, or the pages of a TIFF stack."""
    pages = [read_image(path)]
    if path.suffix.lower().startswith(".tif"):
        _, decoded = cv2.imdecodemulti(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
        pages = [from_opencv(page) for page in decoded] or pages
    if len(pages) > 1:
        require_fps(fps, path)
    return Source(lambda: (Frame(index / (fps or 1), page) for index, page in enumerate(pages)))


def _sequence(folder: Path) -> list[Path]:
    """The largest set of images whose names differ only in their numbers, in number order."""
    groups = defaultdict(list)
    for path in folder.iterdir():
        if path.suffix.lower() in IMAGE_SUFFIXES and not path.name.startswith("."):
            groups[_NUMBER.sub("#", path.name.lower())].append(path)
    if not groups:
        raise RespirationError(
            f"{folder} holds no images ({', '.join(IMAGE_SUFFIXES)}) and no bag. "
            "Give the folder that holds the frames."
        )
    (pattern, paths), *others = sorted(groups.items(), key=lambda group: -len(group[1]))
    if others and 2 * len(others[0][1]) > len(paths):
        raise RespirationError(
            f"{folder} holds more than one series of images ({pattern} and {others[0][0]}). "
            "Put one numbered series in a folder of its own."
        )
    if others:
        logger.warning(f"Reading {pattern}; left out other images, such as {others[0][1][0].name}.")
    paths.sort(key=_numbers)
    last = [_numbers(path)[-1:] for path in paths]
    if (
        len(paths) > 8
        and len(_numbers(paths[0])) > 1
        and 1 < len(set(map(tuple, last))) <= 4
        and last[0] != last[1]
    ):
        raise RespirationError(
            f"{folder} holds more than one series of images ({paths[0].name} and {paths[1].name}). "
            "Put one numbered series in a folder of its own."
        )
    return paths


def _numbers(path: Path) -> list[Decimal]:
    """A single dot between digits is a decimal point, as in a name made of a time."""
    pattern = _DECIMAL if len(re.findall(r"[0-9]\.(?=[0-9])", path.stem)) == 1 else _NUMBER
    return [Decimal(number) for number in pattern.findall(path.stem)]


def _positions(paths: list[Path]) -> list[int]:
    """Where files count up by one, a missing number is a lost frame and keeps its time."""
    counters = [(_numbers(path) or [Decimal()])[-1] for path in paths]
    steps = np.diff(np.array(counters, dtype=float))
    if len(steps) and steps.min() == 1 and steps.mean() < 3:
        return [int(counter - counters[0]) for counter in counters]
    return list(range(len(paths)))
