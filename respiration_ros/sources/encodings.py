"""Decodes ROS image messages, for the nodes and the bag reader alike."""

from typing import Any

import cv2
import numpy as np

from respiration_ros.core.config.limits import check_frame_size
from respiration_ros.core.errors import RespirationError, unknown_name
from respiration_ros.imaging.profiles import CameraProfile

# OpenCV names a Bayer pattern by its second row, ROS by its first.
_BAYER = {
    "rggb": cv2.COLOR_BayerBG2RGB,
    "bggr": cv2.COLOR_BayerRG2RGB,
    "gbrg": cv2.COLOR_BayerGR2RGB,
    "grbg": cv2.COLOR_BayerGB2RGB,
}
_COLOURS = {"rgb": 3, "bgr": 3, "rgba": 4, "bgra": 4}
_NUMBERS = {"8u": "u1", "8s": "i1", "16u": "u2", "16s": "i2", "32s": "i4", "32f": "f4", "64f": "f8"}
# Number type, channels, and OpenCV's conversion to RGB where order alone is not enough.
_ENCODINGS: dict[str, tuple[str, int, int | None]] = {
    "mono8": ("u1", 1, None),
    "mono16": ("u2", 1, None),
    "yuv422": ("u1", 2, cv2.COLOR_YUV2RGB_UYVY),
    "uyvy": ("u1", 2, cv2.COLOR_YUV2RGB_UYVY),
    "yuv422_yuy2": ("u1", 2, cv2.COLOR_YUV2RGB_YUY2),
    "yuyv": ("u1", 2, cv2.COLOR_YUV2RGB_YUY2),
    **{
        f"{name}{8 * n}": (f"u{n}", count, None) for name, count in _COLOURS.items() for n in (1, 2)
    },
    **{f"bayer_{name}{8 * n}": (f"u{n}", 1, how) for name, how in _BAYER.items() for n in (1, 2)},
    **{f"{name}c{n}": (kind, n, None) for name, kind in _NUMBERS.items() for n in (1, 2, 3, 4)},
}
# A plane of brightness, then one of colour pairs: the pixels each way that share a pair, and
# whether its V comes first.
_SEMI_PLANAR = {"nv12": (2, False), "nv21": (2, True), "nv24": (1, False), "nv42": (1, True)}
_DEPTH_HEADER_BYTES = 12  # before the PNG of compressedDepth


def decode_message(message: Any, profile: CameraProfile) -> np.ndarray:
    """The pixels of an Image or of one compressed picture, from rclpy or from a bag."""
    if not hasattr(message, "step"):
        is_depth = "compresseddepth" in getattr(message, "format", "").lower()
        return decode_compressed(message.data[_DEPTH_HEADER_BYTES * is_depth :])
    encoding = message.encoding.strip().lower()
    if encoding in _SEMI_PLANAR:
        return _semi_planar(message, *_SEMI_PLANAR[encoding])
    if encoding not in _ENCODINGS:
        raise unknown_name("image encoding", message.encoding, [*_ENCODINGS, *_SEMI_PLANAR])
    number_type, channels, conversion = _ENCODINGS[encoding]
    order = ">" if message.is_bigendian else "<"
    if profile.stacked and (number_type, channels) == ("u1", 2):
        order, number_type, channels, conversion = "<", "u2", 1, None

    dtype = np.dtype(order + number_type)
    image = _rows(message, dtype.itemsize * channels).view(dtype)
    image = image.astype(dtype.newbyteorder("="), copy=False)
    if number_type == "i1":
        image = image.view(np.uint8) ^ np.uint8(128)
    if channels > 1:
        image = image.reshape(message.height, message.width, channels)
    if conversion is None:
        return image if channels == 1 else _in_order(image, is_rgb=encoding.startswith("rgb"))
    if channels == 2 and message.width % 2:
        raise RespirationError(f"A {encoding} image must have an even width, not {message.width}.")
    return np.asarray(cv2.cvtColor(image, conversion))


def _in_order(image: np.ndarray, *, is_rgb: bool) -> np.ndarray:
    """As RGB. Two unnamed channels are mostly YUV 4:2:2, and brightness is the livelier one."""
    channels = image.shape[2]
    if channels == 2:
        return image[..., int(image[::8, ::8].std(axis=(0, 1)).argmax())]
    if is_rgb and channels == 3:
        return image
    if image.dtype == np.uint8:  # far faster than a copy of a slice
        return np.asarray(cv2.cvtColor(image, cv2.COLOR_RGBA2RGB if is_rgb else cv2.COLOR_BGR2RGB))
    return image[..., :3] if is_rgb else image[..., 2::-1]


def _semi_planar(message: Any, shared: int, v_first: bool) -> np.ndarray:
    """Some drivers give as `step` the length of a row of brightness, and some its share of all."""
    width, height, data = message.width, message.height, np.frombuffer(message.data, np.uint8)
    check_frame_size(width, height)
    rows = height + 2 * height // shared**2
    stride = len(data) // rows if len(data) == message.step * height else message.step
    if width % shared or height % shared or stride < width or len(data) < stride * rows:
        raise RespirationError(
            f"A {width}x{height} {message.encoding} image has step {message.step} and {len(data)} "
            f"bytes; it needs sides that {shared} divides, and {width * rows} bytes or more. Fix "
            "the camera driver."
        )
    luma = data[: stride * height].reshape(height, stride)[:, :width]
    pairs = data[stride * height : stride * rows].reshape(height // shared, -1)
    pairs = pairs[:, : 2 * width // shared].reshape(height // shared, -1, 2)
    pairs = np.ascontiguousarray(pairs if v_first else pairs[..., ::-1])
    if shared == 1:
        return np.asarray(cv2.cvtColor(np.dstack([luma, pairs]), cv2.COLOR_YCrCb2RGB))
    return np.asarray(cv2.cvtColorTwoPlane(luma.copy(), pairs, cv2.COLOR_YUV2RGB_NV21))


def decode_compressed(data: Any) -> np.ndarray:
    buffer = np.frombuffer(data, np.uint8)
    try:
        image = cv2.imdecode(buffer, cv2.IMREAD_ANYDEPTH | cv2.IMREAD_ANYCOLOR)
    except cv2.error:
        image = None
    if image is None:
        raise RespirationError(
            "A compressed image is damaged, or is not JPEG, PNG, H.264 or H.265."
        )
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
