"""Reads TIFF stacks, a few pages at a time."""

import struct
from collections.abc import Iterator
from pathlib import Path

import cv2

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.encodings import from_opencv
from respiration_ros.sources.source import Source, require_fps, warn_cut_short

_BYTES_AT_ONCE = 32_000_000


def open_tiff(path: Path, fps: float) -> Source:
    """Opens a TIFF file. `fps` may be 0 only if the file has a single page."""
    count, is_whole = _count_pages(path)
    if not (first := _pages(path, 0, 1)):
        raise RespirationError(f"{path} is not an image that can be read. Check it.")
    if count > 1:
        require_fps(fps, path)
    # OpenCV walks from the first page on each call, so reading single pages would be very slow.
    at_once, interval_s = max(1, _BYTES_AT_ONCE // first[0].nbytes), 1 / (fps or 1)

    def frames() -> Iterator[Frame]:
        done = 0
        while done < count and (pages := _pages(path, done, min(at_once, count - done))):
            for page in pages:
                yield Frame(done * interval_s, from_opencv(page))
                done += 1
        if done < count or not is_whole:
            warn_cut_short(path, done * interval_s)

    return Source(frames, count * interval_s)


def is_stack(path: Path) -> bool:
    return path.suffix.lower() in (".tif", ".tiff") and _count_pages(path)[0] > 1


def open_stacks(paths: list[Path], fps: float) -> Source:
    """Opens several stacks, in this order, as one recording."""
    require_fps(fps, paths[0].parent)

    def frames() -> Iterator[Frame]:
        pages = (frame.image for path in paths for frame in open_tiff(path, fps).frames())
        return (Frame(index / fps, page) for index, page in enumerate(pages))

    return Source(frames)


def _pages(path: Path, start: int, count: int) -> list[cv2.typing.MatLike]:
    try:
        return list(cv2.imreadmulti(str(path), start, count, flags=cv2.IMREAD_UNCHANGED)[1])
    except cv2.error:  # One page is damaged, and those before it may be good.
        return _pages(path, start, count // 2) if count > 1 else []


def _count_pages(path: Path) -> tuple[int, bool]:
    """Returns the number of pages, and whether their chain is intact, which OpenCV does not say."""
    seen: set[int] = set()
    with path.open("rb") as file:
        order = "<" if file.read(2) == b"II" else ">"

        def read(kind: str) -> int:
            return int(struct.unpack(order + kind, file.read(struct.calcsize(kind)))[0])

        try:
            is_big_tiff = read("H") == 43
            pointer, length, entry_bytes = ("Q", "Q", 20) if is_big_tiff else ("I", "H", 12)
            file.seek(8 if is_big_tiff else 4)
            while (offset := read(pointer)) and offset not in seen:
                file.seek(offset)
                file.seek(read(length) * entry_bytes, 1)
                seen.add(offset)
        except (struct.error, OverflowError, ValueError, OSError):
            return max(len(seen), 1), False
    return max(len(seen), 1), True
