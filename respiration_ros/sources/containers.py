"""Reads the metadata of video files and streams: their tracks, timing and duration."""

import logging
from contextlib import suppress
from typing import Any

import av

from respiration_ros.core.errors import RespirationError

logger = logging.getLogger(__name__)

# Before PyAV 19, a tag that is not UTF-8 is an error unless we say otherwise.
LENIENT_TAGS = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
# FFmpeg would show these kinds of text file as a video of a terminal.
_TEXT_FORMATS = {"tty", "bin", "xbin", "adf", "idf"}
# Files in these formats can be joined end to end, so their duration is only a guess from the last
# stamp.
JOINABLE_FORMATS = ("mpegts", "mpeg")


def choose_track(container: Any, wanted: int, name: str, *, warn: bool = True) -> Any:
    """Returns PyAV's video stream number `wanted`, counted from 1.

    With 0 it returns the first, and lists the others if `warn` is set. `name` is for messages.
    """
    cover = av.stream.Disposition.attached_pic
    tracks = [track for track in container.streams.video if not track.disposition & cover]
    if not tracks or container.format.name in _TEXT_FORMATS:
        raise RespirationError(f"{name} holds no video. Give a recording such as an .mp4 file.")
    listed = ", ".join(_described(number, track) for number, track in enumerate(tracks, 1))
    if wanted > len(tracks):
        raise RespirationError(f"{name} has no video track {wanted}. It has: {listed}.")
    if warn and len(tracks) > 1 and not wanted:
        logger.warning(
            f"{name} has several video tracks: {listed}. Reading the first; choose another with "
            "--track 2 (in ROS, the parameter track)."
        )
    track = tracks[max(wanted, 1) - 1]
    if track.codec_context is None:
        raise RespirationError(f"{name} has a video codec that cannot be read. Export it as H.264.")
    # As in core/runtime/threads.py: several threads take more CPU time in all.
    track.codec_context.thread_count = 1
    return track


def has_timestamps(container: Any) -> bool:
    """Whether the container's times are real. FFmpeg invents 25 fps for a bare stream of frames."""
    name = container.format.name
    return not (name in ("h264", "hevc", "mjpeg", "mpjpeg", "image2") or name.endswith("_pipe"))


def declared_duration(container: Any, track: Any) -> float | None:
    """Returns the track's duration in seconds, or None if the file does not state it reliably."""
    if container.format.name in JOINABLE_FORMATS:
        return None
    if container.format.name == "avi" and track.frames:
        return float(track.frames * track.time_base)
    if track.duration:
        return float(track.duration * track.time_base)
    is_only_track = len(container.streams) == 1
    return container.duration / av.time_base if container.duration and is_only_track else None


def slowed_by(container: Any, track: Any) -> float:
    """Returns how many times slower than life the file plays, by Android's tag of capture rate."""
    tags = {key.lower(): value for key, value in (container.metadata | track.metadata).items()}
    with suppress(KeyError, ValueError, TypeError, ZeroDivisionError):
        factor = float(tags["com.android.capture.fps"]) / float(track.average_rate)
        # Frames lost in dim light lower the average rate, but leave the stamps true.
        nominal = float(tags["com.android.capture.fps"]) / float(track.base_rate or 1)
        if 0 < factor < 1e4 and not (0.8 < factor < 1.5 or 0.8 < nominal < 1.25):
            is_nearly_whole = abs(factor / max(round(factor), 1) - 1) < 0.02
            return float(round(factor)) if is_nearly_whole else factor
    return 1.0


def _described(number: int, track: Any) -> str:
    size = f"{track.width}x{track.height}" if track.codec_context else "unknown codec"
    title = track.metadata.get("title", "")
    return f"{number} ({size}, {title})" if title else f"{number} ({size})"
