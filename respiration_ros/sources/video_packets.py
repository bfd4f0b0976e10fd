"""Decodes video that arrives a packet to a message."""

from typing import Any

import av

from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.decoding import to_frame

_MOST_PENDING = 32  # packets; no codec reorders more


class PacketDecoder:
    """Gives nothing until a key frame, and may give its frames late."""

    def __init__(self, codec: str) -> None:
        self.codec = codec
        self._codec = av.CodecContext.create(codec, "r")
        self._codec.thread_count = 1
        self._pending: dict[int, float] = {}  # stamps, by the packet's number
        self._packets = 0
        self._has_begun = False

    def decode(self, stamp: float, data: bytes) -> list[Frame]:
        if not data:  # an empty packet would end the stream
            return []
        packet = av.Packet(data)
        packet.pts = self._packets = self._packets + 1
        self._pending[self._packets] = stamp
        self._pending.pop(self._packets - _MOST_PENDING, None)
        return self._frames(packet)

    def flush(self) -> list[Frame]:
        return self._frames(None)

    def _frames(self, packet: Any) -> list[Frame]:
        try:
            pictures = self._codec.decode(packet)
        except av.FFmpegError:  # it lacks its key frame, or holds only the stream's parameters
            return []
        frames = []
        for picture in pictures:
            if not (self._has_begun and self._codec.has_b_frames):
                self._pending = {n: t for n, t in self._pending.items() if n >= (picture.pts or 0)}
            self._has_begun = True
            # Some drivers stamp a packet by its picture and some as it leaves the encoder. Pictures
            # come out in the order of showing, so the earliest stamp is right for both.
            if self._pending:
                earliest = min(self._pending, key=self._pending.__getitem__)
                frames.append(to_frame(self._pending.pop(earliest), picture))
        return frames
