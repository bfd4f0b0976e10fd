"""Converts image and video messages to frames, for the nodes and the bag reader alike."""

from functools import cache
from typing import Any

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.imaging.profiles import CameraProfile
from respiration_ros.sources.encodings import decode_message

_FOXGLOVE = "builtin_interfaces/Time timestamp\nstring frame_id\nuint8[] data\nstring format"
_DEFINITIONS = {
    "foxglove_msgs/msg/CompressedVideo": _FOXGLOVE,
    "foxglove_msgs/msg/CompressedImage": _FOXGLOVE,
    "ffmpeg_image_transport_msgs/msg/FFMPEGPacket": (
        "std_msgs/Header header\nint32 width\nint32 height\nstring encoding\nuint64 pts\n"
        "uint8 flags\nbool is_bigendian\nuint8[] data"
    ),
}
# The nodes rely on the positions of the first two.
IMAGE_TYPES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage", *_DEFINITIONS)
# Each key is a part of a format's or an encoder's name, as in `libx264` and `hevc_nvenc`.
_CODECS = {"264": "h264", "avc": "h264", "265": "hevc", "hevc": "hevc", "vp9": "vp9", "vp8": "vp8"}


@cache
def _typestore(is_ros1: bool) -> Any:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore  # slow to import

    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    for name, definition in _DEFINITIONS.items():
        store.register(get_types_from_msg(definition, name))
    return store


def deserialize(data: bytes, kind: str, *, is_ros1: bool = False) -> Any:
    """Deserialises a message whose `kind` is in `IMAGE_TYPES`, or raises RespirationError.

    The pixels are read in place, whereas rclpy would copy them several times.
    """
    store = _typestore(is_ros1)
    try:
        return (store.deserialize_ros1 if is_ros1 else store.deserialize_cdr)(data, kind)
    except Exception:  # rosbags raises many kinds, and they differ between its releases.
        raise RespirationError(
            f"A message is no whole {kind}. If this goes on, check the publisher and the link."
        ) from None


def prepare_to_deserialize() -> None:
    """Loads the message definitions, which is slow, so that the first image does not wait."""
    _typestore(False)


class MessageDecoder:
    """Decodes the messages of one topic. If they are video, it holds the codec's state."""

    def __init__(self, profile: CameraProfile) -> None:
        self._profile = profile
        self._video: Any = None

    def decode(self, stamp: float, message: Any) -> list[Frame]:
        """Returns one frame for a single picture, and any number for a packet of video.

        `stamp` is in seconds. Raises RespirationError for a picture that cannot be read.
        """
        if not (codec := _codec_of(message)):
            return [Frame(stamp, decode_message(message, self._profile))]
        if self._video is None or self._video.codec != codec:
            from respiration_ros.sources.video_packets import PacketDecoder  # FFmpeg takes 17 MB

            self._video = PacketDecoder(codec)
        return list(self._video.decode(stamp, bytes(message.data)))

    def flush(self) -> list[Frame]:
        """Returns the frames that a video codec still holds when the topic ends."""
        return list(self._video.flush()) if self._video else []


def _codec_of(message: Any) -> str:
    """Returns FFmpeg's name for the message's video codec, or "" for a single picture."""
    if hasattr(message, "step"):
        return ""
    name = (message.format if hasattr(message, "format") else message.encoding).lower()
    return next((codec for part, codec in _CODECS.items() if part in name), "")
