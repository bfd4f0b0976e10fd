"""Reads NumPy stacks frame by frame. Nothing here unpickles."""

import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import IO

import numpy as np

from respiration_ros.core.config.limits import check_frame_size
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.source import Source, require_fps, warn_cut_short
from respiration_ros.sources.timing import evened, unwrapped

Opener = Callable[[], AbstractContextManager[IO[bytes]]]
_DAMAGE_ERRORS = (ValueError, EOFError, TokenError, struct.error, zipfile.BadZipFile, zlib.error)
# A zip member's header: signature, compression method, both sizes, and lengths of name and extra.
_ZIP_MEMBER = struct.Struct("<4s4xH8xIIHH")
_STRIDED_BYTES = 64_000_000


@dataclass(frozen=True)
class _Array:
    """An array in a file, of which only the header has been read."""

    open: Opener
    shape: tuple[int, ...]
    is_fortran: bool
    dtype: np.dtype

    def rows(self) -> Iterator[np.ndarray]:
        """Yields slices along the first axis. Raises one of _DAMAGE_ERRORS at an early end."""
        if self.is_fortran:
            yield from self._strided_rows()
            return
        with self.open() as file:
            _read_header(file)
            for _ in range(self.shape[0]):
                yield self._read(file, prod(self.shape[1:])).reshape(self.shape[1:])

    def _strided_rows(self) -> Iterator[np.ndarray]:
        """Reads the whole file for each batch of rows, since Fortran order spreads every row."""
        count, size = self.shape[0], prod(self.shape[1:])
        batch = max(1, _STRIDED_BYTES // (size * self.dtype.itemsize))
        piece = max(1, _STRIDED_BYTES // 8 // (count * self.dtype.itemsize))
        for first in range(0, count, batch):
            with self.open() as file:
                _read_header(file)
                pieces = (
                    self._read(file, min(piece, size - at) * count).reshape(-1, count)
                    for at in range(0, size, piece)
                )
                rows = np.concatenate([part[:, first : first + batch].copy() for part in pieces]).T
            yield from (row.reshape(self.shape[1:], order="F") for row in rows)

    def _read(self, file: IO[bytes], count: int) -> np.ndarray:
        return np.frombuffer(file.read(count * self.dtype.itemsize), self.dtype, count).copy()


def open_array(path: Path, fps: float, *, stacked: bool = False) -> Source:
    """Opens an .npy or .npz stack of frames x height x width, with or without a channel axis.

    A non-zero `fps` overrides the file's `stamps`. With a `stacked` camera profile, two channels of
    bytes are read as 16-bit temperatures.
    """
    stack, stamps = _find_arrays(path)
    channels = stack.shape[3] if len(stack.shape) == 4 else 1
    in_pairs = stacked and channels == 2 and stack.dtype == np.uint8
    usable = len(stack.shape) in (3, 4) and (channels in (1, 3, 4) or in_pairs)
    if not (usable and stack.dtype.kind in "uif" and all(stack.shape)):
        raise RespirationError(
            f"{path} holds {stack.dtype} of shape {stack.shape}; "
            "save numbers as frames x height x width, or frames x height x width x 3."
        )
    check_frame_size(stack.shape[2], stack.shape[1])
    if not fps and stamps is None and path.suffix == ".npz" and not zipfile.is_zipfile(path):
        raise RespirationError(f"{path} is cut short, and its stamps are lost. Give --fps.")
    if fps or stamps is None:
        require_fps(fps, path)
    times = None if fps or stamps is None else _checked_times(stamps, stack.shape[0], path)

    def frames() -> Iterator[Frame]:
        count, time = 0, 0.0
        try:
            for image in stack.rows():
                time = count / fps if times is None else times[count]
                count += 1
                image = image.astype(image.dtype.newbyteorder("="), copy=False)
                yield Frame(time, np.ascontiguousarray(image).view("<u2") if in_pairs else image)
        except _DAMAGE_ERRORS:
            if not count:
                raise _unreadable(path) from None
            warn_cut_short(path, time - (times[0] if times else 0))

    return Source(frames, stack.shape[0] / fps if times is None else times[-1] - times[0])


def _checked_times(stamps: np.ndarray, count: int, path: Path) -> list[float]:
    if stamps.shape != (count,) or stamps.dtype.kind not in "uif":
        raise RespirationError(f"`stamps` in {path} must hold one time in seconds for each frame.")
    times = stamps.astype(float)
    if not (np.abs(times) < 2**31).all() or (len(times) > 1 and np.median(np.diff(times)) > 5):
        raise RespirationError(
            f"`stamps` in {path} must be in seconds. Correct them, or give --fps."
        )
    return [time for time, _ in evened(unwrapped((time, None) for time in times.tolist()))]


def _find_arrays(path: Path) -> tuple[_Array, np.ndarray | None]:
    """Returns the array of frames, and their stamps if there are any."""
    try:
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                return _read_description(lambda: path.open("rb"), path), None
        members = {name.removesuffix(".npy"): opener for name, opener in _members(path).items()}
        if not members:
            raise _unreadable(path)
        stamps = _read_stamps(members["stamps"]) if "stamps" in members else None
        if "frames" in members:
            return _read_description(members["frames"], path), stamps
        arrays = [_read_description(opener, path) for opener in members.values()]
    except _DAMAGE_ERRORS:
        raise _unreadable(path) from None
    if len(stacks := [array for array in arrays if len(array.shape) >= 3]) != 1:
        raise RespirationError(
            f"{path} holds the arrays {list(members)}; save the images under the name `frames`."
        )
    return stacks[0], stamps


def _read_stamps(opener: Opener) -> np.ndarray | None:
    with opener() as file:
        try:
            return np.lib.format.read_array(file, allow_pickle=False)
        except EOFError:  # The stamps were cut off, and fps can stand in for them.
            return None


def _read_description(opener: Opener, path: Path) -> _Array:
    with opener() as file:
        array = _Array(opener, *_read_header(file))
    if array.dtype.hasobject:
        raise _unreadable(path)
    return array


def _read_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    formats = np.lib.format
    is_version_1 = formats.read_magic(file) == (1, 0)
    read = formats.read_array_header_1_0 if is_version_1 else formats.read_array_header_2_0
    return read(file)


def _members(path: Path) -> dict[str, Opener]:
    try:
        with zipfile.ZipFile(path) as archive:
            return {name: partial(_member, path, name) for name in archive.namelist()}
    except zipfile.BadZipFile:
        return dict(_members_without_index(path))


@contextmanager
def _member(path: Path, name: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive, archive.open(name) as file:
        yield file


def _members_without_index(path: Path) -> Iterator[tuple[str, Opener]]:
    """Finds the members by their own headers, since a zip file that is cut short has no index."""
    with path.open("rb") as file:
        while len(header := file.read(_ZIP_MEMBER.size)) == _ZIP_MEMBER.size:
            signature, method, packed, _, name_length, extra_length = _ZIP_MEMBER.unpack(header)
            if signature != b"PK\3\4":
                return
            info = zipfile.ZipInfo(file.read(name_length).decode(errors="replace"))
            extra = file.read(extra_length)
            if packed == 0xFFFFFFFF:
                (packed,) = struct.unpack_from("<Q", extra, 12)
            # A writer that was killed has left the size at 0.
            info.compress_type, info.compress_size, info.file_size = method, packed or 2**62, 2**62
            yield info.filename, partial(_member_at, path, file.tell(), info)
            file.seek(packed, 1)


@contextmanager
def _member_at(path: Path, start: int, info: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with path.open("rb") as file:
        file.seek(start)
        yield zipfile.ZipExtFile(file, "r", info)  # type: ignore[misc]


def _unreadable(path: Path) -> RespirationError:
    return RespirationError(
        f"{path} is cut short, or is not a plain NumPy array of numbers (pickled objects are "
        "never loaded). Save it again with numpy.save."
    )
