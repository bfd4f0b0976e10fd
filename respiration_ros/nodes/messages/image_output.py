"""Images for a publisher."""

import struct

import numpy as np
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Image

from respiration_ros.nodes.messages.conversions import build
from respiration_ros.sources.encodings import encoding_of

_LENGTH = struct.Struct("=I")  # of a sequence, in CDR


def serialized_image(image: np.ndarray, stamp: float, frame_id: str) -> bytes:
    """A sensor_msgs/Image. rclpy would copy the pixels four times, once byte by byte."""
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
    fields = serialize_message(empty)[: -_LENGTH.size]
    return b"".join([fields, _LENGTH.pack(pixels.nbytes), pixels.data.cast("B")])
