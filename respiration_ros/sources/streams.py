"""Reads network streams, such as RTSP and MJPEG over HTTP."""

import logging
import time
from collections.abc import Iterator
from typing import Any

import av

from respiration_ros.core.config.redaction import redacted
from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.containers import LENIENT_TAGS, choose_track, has_timestamps
from respiration_ros.sources.decoding import to_frame
from respiration_ros.sources.source import Source

logger = logging.getLogger(__name__)

_TIMEOUT_S = 5.0
_MAX_DAMAGED_IN_A_ROW = 300
_RTSP_OPTIONS = {
    # A firewall or a container often drops UDP silently. A camera that refuses TCP gets UDP.
    "rtsp_flags": "prefer_tcp",
    # Frames pile up while FFmpeg probes, and every later stamp would lead the clock by that time.
    "fpsprobesize": "0",
    "analyzeduration": "100000",
    "allowed_media_types": "video",
}


def open_stream(url: str, settings: Settings) -> Source:
    """Opens a URL. Stamps start at the monotonic clock's time, and follow the stream's own times.

    `settings.fps` overrides those times. With neither, a frame is stamped when it arrives.
    """
    options = _RTSP_OPTIONS if url.lower().startswith("rtsp") else {}

    def frames() -> Iterator[Frame]:
        try:
            with av.open(url, options=options, timeout=_TIMEOUT_S, **LENIENT_TAGS) as container:
                track = choose_track(container, settings.track, f"The stream {redacted(url)}")
                is_timed, offset = has_timestamps(container), None
                for index, decoded in _decoded(container, track):
                    stamp = time.monotonic()
                    stream_time = index / settings.fps if settings.fps else decoded.time
                    if (is_timed or settings.fps) and stream_time is not None:
                        offset = stamp - stream_time if offset is None else offset
                        stamp = stream_time + offset
                    yield to_frame(stamp, decoded)
        except av.FFmpegError as error:
            # The exception's own text holds the whole URL, password included.
            raise RespirationError(
                f"Cannot read the stream {redacted(url)}: {_explained(error)}"
            ) from None

    return Source(frames, live=True)


def _decoded(container: Any, track: Any) -> Iterator[tuple[int, Any]]:
    """Yields (index, PyAV frame). A damaged frame is left out, but still takes up an index."""
    index, damaged, warned = 0, 0, False
    for packet in container.demux(track):
        try:
            pictures, damaged = packet.decode(), 0
        except av.FFmpegError:
            pictures, damaged, index = [], damaged + 1, index + 1
            if damaged > _MAX_DAMAGED_IN_A_ROW:
                raise
            if not warned:
                logger.warning("The stream has damaged frames, which are left out.")
                warned = True
        for picture in pictures:
            yield index, picture
            index += 1


def _explained(error: Any) -> str:
    if isinstance(error, av.error.ExitError | TimeoutError):
        return f"nothing came for {_TIMEOUT_S:g} s. Check the network, and that the camera sends."
    if isinstance(error, av.error.HTTPUnauthorizedError | av.error.HTTPForbiddenError):
        return f"{error.strerror}. Check the login."
    if isinstance(error, av.error.InvalidDataError):
        return "what it sends is no video that can be read. Check the address's path."
    return f"{error.strerror}. Check the address."
