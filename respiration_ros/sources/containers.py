"""What video files and streams say of themselves."""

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
# Files of these are joined end to end, and their length is only guessed from the last stamp.
JOINABLE_FORMATS = ("mpegts", "mpeg")


def choose_track(container: Any, wanted: int, name: str, *, tell: bool = True) -> Any:
    """`wanted` counts from 1; 0 takes the first, and names the others."""
    cover = av.stream.Disposition.attached_pic
    tracks = [one for one in container.streams.video if not one.disposition & cover]
    if not tracks or container.format.name in _TEXT_FORMATS:
        raise RespirationError(f"{name} holds no video. Give a recording such as an .mp4 file.")
    listed = ", ".join(_described(number, one) for number, one in enumerate(tracks, 1))
    if wanted > len(tracks):
        raise RespirationError(f"{name} has no video track {wanted}. It has: {listed}.")
    if tell and len(tracks) > 1 and not wanted:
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
    """FFmpeg makes up 25 fps for bare streams of frames."""
    name = container.format.name
    return not (name in ("h264", "hevc", "mjpeg", "mpjpeg", "image2") or name.endswith("_pipe"))


def declared_duration(container: Any, track: Any) -> float | None:
    if container.format.name in JOINABLE_FORMATS:
        return None
    if container.format.name == "avi" and track.frames:
        return float(track.frames * track.time_base)
    if track.duration:
        return float(track.duration * track.time_base)
    alone = len(container.streams) == 1
    return container.duration / av.time_base if container.duration and alone else None


def slowed_by(container: Any, track: Any) -> float:
    """How many times slower than life the file plays. Android tags the rate of capture."""
    tags = {key.lower(): value for key, value in (container.metadata | track.metadata).items()}
    with suppress(KeyError, ValueError, TypeError, ZeroDivisionError):
        factor = float(tags["com.android.capture.fps"]) / float(track.average_rate)
        # Frames lost in dim light lower the average rate, but leave the stamps true.
        nominal = float(tags["com.android.capture.fps"]) / float(track.base_rate or 1)
        if 0 < factor < 1e4 and not (0.8 < factor < 1.5 or 0.8 < nominal < 1.25):
            return (
                float(round(factor)) if abs(factor / max(round(factor), 1) - 1) < 0.02 else factor
            )
    return 1.0


def _described(number: int, track: Any) -> str:
    size = f"{track.width}x{track.height}" if track.codec_context else "unknown codec"
    title = track.metadata.get("title", "")
    return f"{number} ({size}{', ' * bool(title)}{title})"
