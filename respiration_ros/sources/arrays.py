"""NumPy stacks. Nothing here unpickles."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records import Frame
from respiration_ros.sources.source import Source, require_fps


def open_array(path: Path, fps: float) -> Source:
    stack, stamps = _load(path)
    has_channels = stack.ndim == 4 and stack.shape[3] in (1, 3, 4)
    if not (stack.ndim == 3 or has_channels) or stack.dtype.kind not in "uif" or not stack.size:
        raise RespirationError(
            f"{path} holds {stack.dtype} of shape {stack.shape}; "
            "save numbers as frames x height x width, or frames x height x width x 3."
        )
    if fps or stamps is None:
        require_fps(fps, path)
        stamps = np.arange(len(stack)) / fps
    if stamps.shape != (len(stack),) or stamps.dtype.kind not in "uif":
        raise RespirationError(f"`stamps` in {path} must hold one time in seconds for each frame.")
    times = stamps.astype(float)
    if not (np.abs(times) < 2**31).all() or (len(times) > 1 and np.median(np.diff(times)) > 5):
        raise RespirationError(
            f"`stamps` in {path} must be in seconds. Correct them, or give --fps."
        )

    def frames() -> Iterator[Frame]:
        for stamp, image in zip(times, stack, strict=True):
            yield Frame(float(stamp), np.array(image))

    return Source(frames, float(times[-1] - times[0]))


def _load(path: Path) -> tuple[np.ndarray, np.ndarray | None]:
    try:
        loaded = np.load(path, mmap_mode="r", allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return loaded, None
        with loaded:
            stamps = loaded["stamps"] if "stamps" in loaded.files else None
            if "frames" in loaded.files:
                return loaded["frames"], stamps
            stacks = [array for array in loaded.values() if np.ndim(array) >= 3]
            if len(stacks) == 1:
                return stacks[0], stamps
            raise RespirationError(
                f"{path} holds the arrays {loaded.files}; save the images under the name `frames`."
            )
    except (ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        raise RespirationError(
            f"{path} is cut short, or is not a plain NumPy array of numbers (pickled objects are "
            "never loaded). Save it again with numpy.save."
        ) from None
