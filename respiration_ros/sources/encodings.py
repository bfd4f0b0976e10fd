"""Decodes ROS image messages, for the nodes and the bag reader alike."""

from typing import Any

import cv2
import numpy as np

from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.core.limits import check_frame_size
from respiration_ros.imaging.profiles import CameraProfile

# OpenCV names a Bayer pattern by its second row, ROS by its first.
_BAYER = {
    "rggb": cv2.COLOR_BayerBG2RGB,
    "bggr": cv2.COLOR_BayerRG2RGB,
    "gbrg": cv2.COLOR_BayerGR2RGB,
    "grbg": cv2.COLOR_BayerGB2RGB,
}
_COLOUR = {
    "rgb": (3, None),
    "bgr": (3, cv2.COLOR_BGR2RGB),
    "rgba": (4, cv2.COLOR_RGBA2RGB),
    "bgra": (4, cv2.COLOR_BGRA2RGB),
}
# Number type, channels, and the conversion to RGB.
_ENCODINGS: dict[str, tuple[str, int, int | None]] = {
    "mono8": ("u1", 1, None),
    "8uc1": ("u1", 1, None),
    "mono16": ("u2", 1, None),
    "16uc1": ("u2", 1, None),
    "16sc1": ("i2", 1, None),
    "32fc1": ("f4", 1, None),
    "64fc1": ("f8", 1, None),
    "8uc3": ("u1", 3, cv2.COLOR_BGR2RGB),
    "yuv422": ("u1", 2, cv2.COLOR_YUV2RGB_UYVY),
    "uyvy": ("u1", 2, cv2.COLOR_YUV2RGB_UYVY),
    "yuv422_yuy2": ("u1", 2, cv2.COLOR_YUV2RGB_YUY2),
    "yuyv": ("u1", 2, cv2.COLOR_YUV2RGB_YUY2),
    **{f"{name}{8 * n}": (f"u{n}", *how) for name, how in _COLOUR.items() for n in (1, 2)},
    **{f"bayer_{name}{8 * n}": (f"u{n}", 1, how) for name, how in _BAYER.items() for n in (1, 2)},
}


def decode_message(message: Any, profile: CameraProfile) -> np.ndarray:
    """The pixels of a sensor_msgs Image or CompressedImage, from rclpy or from a bag."""
    if hasattr(message, "format"):
        return decode_compressed(message.data)
    encoding = message.encoding.strip().lower()
    if encoding not in _ENCODINGS:
        raise unknown_name("image encoding", message.encoding, _ENCODINGS)
    number_type, channels, conversion = _ENCODINGS[encoding]
    order = ">" if message.is_bigendian else "<"
    if profile.stacked and channels == 2:
        order, number_type, channels, conversion = "<", "u2", 1, None

    dtype = np.dtype(order + number_type)
    image = _rows(message, dtype.itemsize * channels).view(dtype)
    image = image.astype(dtype.newbyteorder("="), copy=False)
    if channels > 1:
        image = image.reshape(message.height, message.width, channels)
    if channels == 2 and message.width % 2:
        raise RespirationError(f"A {encoding} image must have an even width, not {message.width}.")
    return image if conversion is None else cv2.cvtColor(image, conversion)


def stamp_of(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)


def decode_compressed(data: Any) -> np.ndarray:
    buffer = np.frombuffer(data, np.uint8)
    try:
        image = cv2.imdecode(buffer, cv2.IMREAD_ANYDEPTH | cv2.IMREAD_ANYCOLOR)
    except cv2.error:
        image = None
    if image is None:
        raise RespirationError("A compressed image is damaged, or is neither JPEG nor PNG.")
    check_frame_size(image.shape[1], image.shape[0])
    return from_opencv(image)


def from_opencv(image: np.ndarray) -> np.ndarray:
    return image if image.ndim == 2 else np.ascontiguousarray(image[..., 2::-1])


def encoding_of(image: np.ndarray) -> tuple[str, np.ndarray]:
    """The ROS encoding for a Frame's image, and the image laid out for it, little-endian."""
    if image.ndim == 3:
        return "rgb8", np.ascontiguousarray(image)
    name = {"uint8": "mono8", "uint16": "mono16"}.get(image.dtype.name, "32FC1")
    return name, np.ascontiguousarray(image, "<" + _ENCODINGS[name.lower()][0])


def _rows(message: Any, pixel_bytes: int) -> np.ndarray:
    """The message's bytes, one row of the image a row, without padding."""
    check_frame_size(message.width, message.height)
    data, row_bytes = np.frombuffer(message.data, np.uint8), message.width * pixel_bytes
    if message.step < row_bytes or len(data) != message.step * message.height:
        raise RespirationError(
            f"A {message.width}x{message.height} {message.encoding} image has step {message.step} "
            f"and {len(data)} bytes; step must be at least {row_bytes}, and the length step times "
            "height. Fix the camera driver."
        )
    return np.ascontiguousarray(data.reshape(message.height, message.step)[:, :row_bytes])
