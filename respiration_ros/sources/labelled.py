"""Reads labelled folders in YOLO format: images/, labels/ and classes.txt."""

import re
from collections.abc import Iterator
from pathlib import Path

from respiration_ros.core.config.text_file import read_text
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.labels import Labelled
from respiration_ros.sources.images import IMAGE_SUFFIXES, read_image


def person_of(path: Path) -> str:
    """Returns whom a file shows: its name in lower case, up to an underscore, hyphen or space."""
    return re.split(r"[_\- ]", path.stem)[0].lower()


def read_classes(folder: Path) -> list[str]:
    """Returns the class names in lower case. `face` becomes `head`, unless there are both."""
    names = [
        line.strip().lower()
        for line in read_text(folder / "classes.txt").splitlines()
        if line.strip()
    ]
    return ["head" if name == "face" and "head" not in names else name for name in names]


def read_labelled(folder: Path) -> Iterator[Labelled]:
    """Yields each image with its boxes in pixels. An image without a label file has no boxes."""
    classes = read_classes(folder)
    paths = sorted(
        path
        for path in (folder / "images").rglob("*")
        if path.suffix.lower() in IMAGE_SUFFIXES and not path.name.startswith(".")
    )
    if not paths or not (folder / "labels").is_dir():
        raise RespirationError(
            f"{folder} must hold images/, labels/ and classes.txt, in YOLO format."
        )
    for path in paths:
        image = read_image(path)
        labels = folder / "labels" / path.relative_to(folder / "images").with_suffix(".txt")
        lines = read_text(labels).splitlines() if labels.exists() else []
        boxes = [
            _box(line, f"{labels}, line {number}", classes, image.shape)
            for number, line in enumerate(lines, 1)
            if line.strip()
        ]
        yield Labelled(image, tuple(entry for entry in boxes if entry[1]), person_of(path))


def _box(line: str, where: str, classes: list[str], shape: tuple[int, ...]) -> tuple[str, Box]:
    try:
        index, x, y, width, height = (float(word.replace(",", ".")) for word in line.split())
        if index in range(len(classes)) and all(
            -0.01 <= value <= 1.01 for value in (x, y, width, height)
        ):
            left, top = (x - width / 2) * shape[1], (y - height / 2) * shape[0]
            return classes[int(index)], Box.from_corners(
                left, top, left + width * shape[1], top + height * shape[0]
            )
    except ValueError:
        pass
    raise RespirationError(
        f"{where}: expected a class from 0 to {len(classes) - 1}, then centre x, centre y, width "
        "and height in shares of the image."
    )
