"""Network streams."""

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
_MOST_DAMAGED = 300  # packets in a row
_RTSP_OPTIONS = {
    # A firewall or a container often drops UDP without a word. A camera that refuses TCP gets UDP.
    "rtsp_flags": "prefer_tcp",
    # Frames pile up while FFmpeg probes, and every later stamp would lead the clock by that time.
    "fpsprobesize": "0",
    "analyzeduration": "100000",
    "allowed_media_types": "video",
}


def open_stream(url: str, settings: Settings) -> Source:
    options = _RTSP_OPTIONS if url.lower().startswith("rtsp") else {}

    def frames() -> Iterator[Frame]:
        try:
            with av.open(url, options=options, timeout=_TIMEOUT_S, **LENIENT_TAGS) as container:
                track = choose_track(container, settings.track, f"The stream {redacted(url)}")
                timed, offset = has_timestamps(container), None
                for index, decoded in _decoded(container, track):
                    stamp = time.monotonic()
                    own = index / settings.fps if settings.fps else decoded.time
                    if (timed or settings.fps) and own is not None:
                        offset = stamp - own if offset is None else offset
                        stamp = own + offset
                    yield to_frame(stamp, decoded)
        except av.FFmpegError as error:
            # The exception's own text holds the whole URL, password included.
            raise RespirationError(
                f"Cannot read the stream {redacted(url)}: {_explained(error)}"
            ) from None

    return Source(frames, live=True)


def _decoded(container: Any, track: Any) -> Iterator[tuple[int, Any]]:
    """Each frame after its number, in which damaged ones count too."""
    index, damaged, told = 0, 0, False
    for packet in container.demux(track):
        try:
            pictures, damaged = packet.decode(), 0
        except av.FFmpegError:
            pictures, damaged, index = [], damaged + 1, index + 1
            if damaged > _MOST_DAMAGED:
                raise
            if not told:
                logger.warning("The stream has damaged frames, which are left out.")
                told = True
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
