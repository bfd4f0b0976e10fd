"""Finds the networks that are added when the package is built."""

from pathlib import Path

import respiration_ros


def installed(*parts: str) -> Path | None:
    """Returns the path of a file under `weights/`, or None if it is not installed.

    A source tree lacks these files, and finds them in the package that was built from it.
    """
    paths = (Path(folder, "weights", *parts) for folder in respiration_ros.__path__)
    return next((path for path in paths if path.is_file()), None)
