"""Video files and network streams, with their own timestamps."""

import logging
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import av

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.limits import check_frame_size
from respiration_ros.core.records import Frame
from respiration_ros.core.redaction import redacted
from respiration_ros.sources.decoding import decode_file, to_frame
from respiration_ros.sources.source import Source, require_fps

logger = logging.getLogger(__name__)

# Before PyAV 19, a tag that is not UTF-8 is an error unless we say otherwise.
_LENIENT_TAGS = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
_STREAM_TIMEOUT_S = 5.0
# FFmpeg would show these kinds of text file as a video of a terminal.
_TEXT_FORMATS = {"tty", "bin", "xbin", "adf", "idf"}


def open_video(path: Path, fps: float) -> Source:
    with _open_file(path) as container:
        stream = container.streams.video[0]
        check_frame_size(stream.codec_context.width or 1, stream.codec_context.height or 1)
        if not _has_timestamps(container):
            require_fps(fps, path)
        declared_s = _declared_duration(container)
        duration_s = (stream.frames / fps or None) if fps else declared_s

    def frames() -> Iterator[Frame]:
        count, first, last, damage = 0, None, 0.0, list[str]()
        with _open_file(path) as container:
            for stamp, decoded in decode_file(container, damage):
                if stamp is None and not fps:
                    continue
                first = (stamp or 0.0) if first is None else first
                last = (stamp or 0.0) - first
                yield to_frame(count / fps if fps else last, decoded)
                count += 1
        if count == 0:
            raise RespirationError(f"No frame of {path} could be decoded. Copy or export it again.")
        if damage or (declared_s and last + 2 * last / count + 0.5 < declared_s):
            logger.warning(
                f"{path} is damaged or cut short. The results cover what could be read, "
                f"up to {last:.1f} s."
            )

    return Source(frames, duration_s)


def open_stream(url: str, fps: float) -> Source:
    def frames() -> Iterator[Frame]:
        try:
            with av.open(url, timeout=_STREAM_TIMEOUT_S, **_LENIENT_TAGS) as container:
                timed, offset = _has_timestamps(container), None
                if not container.streams.video:
                    raise RespirationError(
                        f"The stream {redacted(url)} holds no video. Check the address."
                    )
                for index, decoded in enumerate(container.decode(video=0)):
                    stamp, own = time.monotonic(), index / fps if fps else decoded.time
                    if (timed or fps) and own is not None:
                        offset = stamp - own if offset is None else offset
                        stamp = own + offset
                    yield to_frame(stamp, decoded)
        except av.FFmpegError as error:
            # The exception's own text holds the whole URL, password included.
            raise RespirationError(
                f"Cannot read the stream {redacted(url)}: {error.strerror}. "
                "Check the address and the login."
            ) from None

    return Source(frames, live=True)


def _open_file(path: Path) -> Any:
    try:
        # An absolute path, so that a name with a colon is not taken for a protocol.
        container = av.open(str(path.absolute()), **_LENIENT_TAGS)
    except av.FFmpegError as error:
        raise RespirationError(
            f"{path} is not a video that can be read ({error.strerror}). "
            "If the recording was interrupted, repair it or export it again."
        ) from None
    if not container.streams.video or container.format.name in _TEXT_FORMATS:
        container.close()
        raise RespirationError(f"{path} holds no video. Give a recording such as an .mp4 file.")
    # As in core/threads.py: several threads take more CPU time in all.
    container.streams.video[0].codec_context.thread_count = 1
    return container


def _has_timestamps(container: Any) -> bool:
    """FFmpeg makes up 25 fps for bare streams of frames."""
    name = container.format.name
    return not (name in ("h264", "hevc", "mjpeg", "mpjpeg", "image2") or name.endswith("_pipe"))


def _declared_duration(container: Any) -> float | None:
    stream = container.streams.video[0]
    if container.format.name == "avi" and stream.frames:
        return float(stream.frames * stream.time_base)
    if stream.duration:
        return float(stream.duration * stream.time_base)
    alone = len(container.streams) == 1
    return container.duration / av.time_base if container.duration and alone else None
