"""Serialises images for a publisher with as few copies as possible."""

import struct

import numpy as np
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Image

from respiration_ros.nodes.messages.conversions import build
from respiration_ros.sources.encodings import encoding_of

# CDR writes a sequence's length in this form before its elements.
_SEQUENCE_LENGTH = struct.Struct("=I")


def serialized_image(image: np.ndarray, stamp: float, frame_id: str) -> bytes:
    """Returns the bytes of a sensor_msgs/Image, which a publisher accepts in place of a message.

    `image` has the shape (height, width) or (height, width, 3). rclpy's own serialisation would
    copy the pixels four times, once byte by byte.
    """
    encoding, pixels = encoding_of(image)
    height, width = pixels.shape[:2]
    empty = Image(
        header=build.header(stamp, frame_id),
        height=height,
        width=width,
        encoding=encoding,
        step=pixels.nbytes // height,
    )
    # The pixels are the last field, so an empty image ends with their number.
    fields = serialize_message(empty)[: -_SEQUENCE_LENGTH.size]
    return b"".join([fields, _SEQUENCE_LENGTH.pack(pixels.nbytes), pixels.data.cast("B")])
