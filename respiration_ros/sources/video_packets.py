"""Decodes video that arrives as one packet in each message."""

from typing import Any

import av

from respiration_ros.core.records.frames import Frame
from respiration_ros.sources.decoding import to_frame

_MAX_PENDING = 32  # No codec reorders more packets than this.


class PacketDecoder:
    """A video decoder, with the stamps of the packets whose frames have yet to come out.

    It gives nothing until a key frame, and may give a frame some packets late.
    """

    def __init__(self, codec: str) -> None:
        self.codec = codec
        self._codec = av.CodecContext.create(codec, "r")
        self._codec.thread_count = 1
        self._pending: dict[int, float] = {}  # This maps a packet's number to its stamp.
        self._packet_count = 0
        self._has_begun = False

    def decode(self, stamp: float, data: bytes) -> list[Frame]:
        if not data:  # An empty packet would end the stream.
            return []
        packet = av.Packet(data)
        packet.pts = self._packet_count = self._packet_count + 1
        self._pending[self._packet_count] = stamp
        self._pending.pop(self._packet_count - _MAX_PENDING, None)
        return self._frames(packet)

    def flush(self) -> list[Frame]:
        return self._frames(None)

    def _frames(self, packet: Any) -> list[Frame]:
        try:
            pictures = self._codec.decode(packet)
        except av.FFmpegError:  # The packet lacks its key frame, or holds only stream parameters.
            return []
        frames = []
        for picture in pictures:
            # Earlier packets will give no frame, unless B-frames have put them out of order.
            if not (self._has_begun and self._codec.has_b_frames):
                self._pending = {n: t for n, t in self._pending.items() if n >= (picture.pts or 0)}
            self._has_begun = True
            # Some drivers stamp a packet by its picture and some as it leaves the encoder. Pictures
            # come out in the order of showing, so the earliest stamp is right for both.
            if self._pending:
                earliest = min(self._pending, key=self._pending.__getitem__)
                frames.append(to_frame(self._pending.pop(earliest), picture))
        return frames
