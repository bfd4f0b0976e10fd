"""The record that every reader returns, and the messages that readers share."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Source:
    """An opened camera, stream or recording."""

    frames: Callable[[], Iterator[Frame]]  # Each call starts from the beginning.
    duration_s: float | None = None
    live: bool = False  # Frames come at the camera's pace, and a break is worth retrying.


def warn_cut_short(path: Path, until_s: float) -> None:
    logger.warning(
        f"{path} is damaged or cut short. The results cover what could be read of it, "
        f"up to {until_s:.1f} s."
    )


def require_fps(fps: float, path: Path) -> None:
    if fps <= 0:
        raise RespirationError(
            f"{path} does not say when its frames were taken. "
            "Give the frame rate with --fps (in ROS, the parameter fps)."
        )
