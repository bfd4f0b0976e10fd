"""Reads folders of images, and single image files."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.encodings import decode_compressed
from respiration_ros.sources.name_times import clock_times, running_times
from respiration_ros.sources.series import positions, series
from respiration_ros.sources.source import Source, require_fps
from respiration_ros.sources.timing import evened, unwrapped

logger = logging.getLogger(__name__)

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".pgm", ".ppm", ".webp")


def read_image(path: Path) -> np.ndarray:
    """Returns height x width, or height x width x 3 in RGB order, with the file's bit depth."""
    try:
        return decode_compressed(path.read_bytes())
    except (OSError, RespirationError):
        raise RespirationError(f"{path} is not an image that can be read. Check it.") from None


def open_images(paths: list[Path], fps: float) -> Source:
    """Opens the largest numbered series among these files of one folder. `fps` is 0 if unknown."""
    folder, timed = paths[0].parent, _timed(series(paths, "images"), fps)

    def frames() -> Iterator[Frame]:
        unreadable = []
        for time, path in timed:
            try:
                image = read_image(path)
            except RespirationError:
                unreadable.append(path.name)
                continue
            yield Frame(time, image)
        if len(unreadable) == len(timed):
            raise RespirationError(f"No image in {folder} can be read. Export them again.")
        if unreadable:
            logger.warning(f"Left out {len(unreadable)} unreadable images, {unreadable[0]} first.")

    return Source(frames, timed[-1][0] - timed[0][0])


def open_image_file(path: Path) -> Source:
    image = read_image(path)
    return Source(lambda: iter([Frame(0.0, image)]))


def _timed(paths: list[Path], fps: float) -> list[tuple[float, Path]]:
    """Gives each file its time in seconds, from its name or from `fps`.

    Clock times in the names are preferred, unless `fps` is given and contradicts them.
    """
    names = [path.stem for path in paths]
    times = clock_times(names)
    if times is None:
        times = None if fps else running_times(names)
        if times is not None:
            logger.warning(
                f"Taking the numbers in the names as times, which makes {np.ptp(times):.1f} s in "
                "all. If they are not, give --fps."
            )
    if times is not None:
        timed = list(evened(unwrapped(zip((times - times[0]).tolist(), paths, strict=True))))
        intervals = np.diff([time for time, _ in timed])
        # A camera slows down in dim light, so its nominal rate need only show now and then.
        if not fps or np.mean(np.abs(intervals * fps - 1) < 0.3) > 0.1:
            return timed
        logger.warning(
            f"The names hold times, {len(intervals) / np.ptp(times):.3g} a second, but fps "
            "overrides them. Leave it out to use them."
        )
    require_fps(fps, paths[0].parent)
    return [(at / fps, path) for at, path in zip(positions(paths), paths, strict=True)]
