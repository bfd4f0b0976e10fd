"""Decodes FFmpeg's packets, and converts its frames to ours."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import av
import av.logging
import numpy as np

from respiration_ros.core.records.frames import Frame, VideoFrame
from respiration_ros.sources.containers import JOINABLE_FORMATS

_PLANAR_8_BIT = {f"yuv{full}{chroma}p" for full in ("", "j") for chroma in (420, 422, 444)}
_MAX_BATCH_FRAMES, _MAX_BATCH_PIXELS = 20, 8_000_000
# From PyAV 17 on, each conversion would start and end a thread for every core.
_ONE_THREAD = {"threads": 1} if int(av.__version__.split(".")[0]) >= 17 else {}


def decode_file(
    container: Any, track: Any, damage: list[str]
) -> Iterator[tuple[float | None, Any]]:
    """Yields (time in seconds or None, PyAV frame) for every frame that can be decoded.

    The latest decoding error, if there is one, is left in the list `damage`.
    """
    return _timed(_in_batches(_decode(container, track, damage)), container, track)


def _decode(container: Any, track: Any, damage: list[str]) -> Iterator[Any]:
    # Where two files were joined, FFmpeg marks an intact packet as corrupt.
    joinable = container.format.name in JOINABLE_FORMATS
    try:
        for packet in _packets(container, track, damage):
            if packet.is_corrupt and not joinable:
                damage[:] = ["corrupt packet"]
            try:
                for decoded in packet.decode():
                    if joinable and decoded.is_corrupt:
                        damage[:] = ["corrupt frame"]
                    yield decoded
            except av.FFmpegError as error:
                damage[:] = [str(error)]
    except av.FFmpegError as error:
        damage[:] = [str(error)]


def _timed(
    decoded_frames: Iterator[Any], container: Any, track: Any
) -> Iterator[tuple[float | None, Any]]:
    if container.format.name != "avi":
        yield from ((decoded.time, decoded) for decoded in decoded_frames)
        return
    # AVI stores no times to show frames at, and FFmpeg's guesses are shuffled where there are
    # B-frames. The times of decoding are in order, but the last few frames have none.
    tick, interval, time_base = 0, 1, track.time_base
    for index, decoded in enumerate(decoded_frames):
        if decoded.dts is not None:
            interval = decoded.dts - tick if index else interval
            tick = decoded.dts
        else:
            tick += interval
        yield float(tick * time_base), decoded


def _in_batches(decoded_frames: Iterator[Any]) -> Iterator[Any]:
    """Decodes a few frames ahead. Alternating with the analysis empties the processor's caches."""
    for first in decoded_frames:
        ahead = min(_MAX_BATCH_PIXELS // (first.width * first.height), _MAX_BATCH_FRAMES)
        yield from [first, *islice(decoded_frames, ahead)]


def _packets(container: Any, track: Any, damage: list[str]) -> Iterator[Any]:
    """Yields the track's packets. Matroska and WebM report an early end only in FFmpeg's log."""
    packets = container.demux(track)
    if "matroska" not in container.format.name:
        yield from packets
        return
    while True:
        level = av.logging.get_level()
        av.logging.set_level(av.logging.ERROR)
        av.logging.set_skip_repeated(False)
        try:
            with av.logging.Capture() as complaints:
                packet = next(packets, None)
        finally:
            av.logging.set_level(level)
        damage[:] = [message for _, _, message in complaints[-1:]] or damage
        if packet is None:
            return
        yield packet


def to_frame(stamp: float, decoded: Any) -> Frame:
    """Converts a PyAV frame to an upright Frame, putting off the conversion of colour if it can."""
    if decoded.rotation or decoded.format.name not in _PLANAR_8_BIT:
        return Frame(stamp, _pixels(decoded))
    plane = decoded.planes[0]
    rows = np.frombuffer(plane, np.uint8).reshape(-1, plane.line_size)
    return VideoFrame(stamp, rows[: decoded.height, : decoded.width], partial(_pixels, decoded))


def _pixels(decoded: Any) -> np.ndarray:
    name = decoded.format.name
    target = "rgb24"
    if name.startswith("gray"):
        target = "gray" if name == "gray" else "gray16le"
    image = decoded.to_ndarray(format=target, **_ONE_THREAD)
    # The tag is counter-clockwise, as rot90 is.
    return np.rot90(image, round(decoded.rotation / 90))
