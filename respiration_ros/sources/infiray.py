"""Reads saved streams of the TC001 and the P2 Pro, whose temperatures are labelled as YUYV."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.source import Source, warn_cut_short

DUMP_SUFFIXES = (".raw", ".yuv", ".yuyv", ".bin")
_SHAPE, _FPS = (384, 256), 25.0
_FRAME_BYTES = 2 * _SHAPE[0] * _SHAPE[1]
_LOSSLESS = ("rawvideo", "ffv1", "huffyuv", "ffvhuff", "utvideo", "magicyuv")


def holds_temperatures(track: Any) -> bool:
    """Whether a PyAV track has these cameras' size, and a codec that keeps every bit."""
    codec = track.codec_context
    is_lossless = codec.name in _LOSSLESS and codec.pix_fmt in ("yuyv422", "yuv422p")
    return is_lossless and codec.width == _SHAPE[1] and codec.height in (_SHAPE[0], _SHAPE[0] // 2)


def temperature_words(picture: Any) -> np.ndarray:
    """Restores the camera's own bytes from a PyAV frame, as height x width 16-bit values."""
    planes = [
        np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size) for plane in picture.planes
    ]
    height, width = picture.height, picture.width
    if len(planes) == 1:
        return planes[0][:height, : 2 * width].copy().view("<u2")
    packed = np.empty((height, 2 * width), np.uint8)
    packed[:, ::2] = planes[0][:height, :width]
    packed[:, 1::4], packed[:, 3::4] = (plane[:height, : width // 2] for plane in planes[1:])
    return packed.view("<u2")


def open_dump(path: Path, fps: float) -> Source:
    """Opens a file of bare frames without a container, as `v4l2-ctl --stream-to` writes them."""
    count, leftover_bytes = divmod(path.stat().st_size, _FRAME_BYTES)
    fps = fps or _FPS

    def frames() -> Iterator[Frame]:
        with path.open("rb") as file:
            for index in range(count):
                yield Frame(
                    index / fps, np.fromfile(file, "<u2", _FRAME_BYTES // 2).reshape(_SHAPE)
                )
        if leftover_bytes:
            warn_cut_short(path, count / fps)

    return Source(frames, count / fps)
