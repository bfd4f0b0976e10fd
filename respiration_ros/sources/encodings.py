"""Decodes ROS image messages, for the nodes and the bag reader alike.

The docstring of this package lists what must change with a new encoding.
"""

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
_COLOUR_CHANNELS = {"rgb": 3, "bgr": 3, "rgba": 4, "bgra": 4}
_NUMBER_TYPES = {
    "8u": "u1",
    "8s": "i1",
    "16u": "u2",
    "16s": "i2",
    "32s": "i4",
    "32f": "f4",
    "64f": "f8",
}
# Each lower-case encoding has NumPy's number type, a count of channels, and OpenCV's conversion to
# RGB. Without a conversion, channels are taken as BGR unless the encoding starts with "rgb".
_ENCODINGS: dict[str, tuple[str, int, int | None]] = {
    "mono8": ("u1", 1, None),
    "mono16": ("u2", 1, None),
    "yuv422": ("u1", 2, cv2.COLOR_YUV2RGB_UYVY),
    "uyvy": ("u1", 2, cv2.COLOR_YUV2RGB_UYVY),
    "yuv422_yuy2": ("u1", 2, cv2.COLOR_YUV2RGB_YUY2),
    "yuyv": ("u1", 2, cv2.COLOR_YUV2RGB_YUY2),
    **{
        f"{name}{8 * n}": (f"u{n}", count, None)
        for name, count in _COLOUR_CHANNELS.items()
        for n in (1, 2)
    },
    **{f"bayer_{name}{8 * n}": (f"u{n}", 1, how) for name, how in _BAYER.items() for n in (1, 2)},
    **{
        f"{name}c{n}": (kind, n, None) for name, kind in _NUMBER_TYPES.items() for n in (1, 2, 3, 4)
    },
}
# These have a plane of luma, and then one of interleaved U and V. Each has its chroma subsampling
# factor, which is the same both ways, and whether V comes first.
_SEMI_PLANAR = {"nv12": (2, False), "nv21": (2, True), "nv24": (1, False), "nv42": (1, True)}
_DEPTH_HEADER_BYTES = 12  # In compressedDepth, a header of this length comes before the PNG.


def decode_message(message: Any, profile: CameraProfile) -> np.ndarray:
    """Decodes an Image or one compressed picture, from rclpy or from a bag.

    Returns height x width, or height x width x 3 in RGB order, with the message's bit depth. Raises
    RespirationError for an unknown encoding or a malformed message.
    """
    if not hasattr(message, "step"):
        is_depth = "compresseddepth" in getattr(message, "format", "").lower()
        return decode_compressed(message.data[_DEPTH_HEADER_BYTES if is_depth else 0 :])
    encoding = message.encoding.strip().lower()
    if encoding in _SEMI_PLANAR:
        return _semi_planar(message, *_SEMI_PLANAR[encoding])
    if encoding not in _ENCODINGS:
        raise unknown_name("image encoding", message.encoding, [*_ENCODINGS, *_SEMI_PLANAR])
    number_type, channels, conversion = _ENCODINGS[encoding]
    order = ">" if message.is_bigendian else "<"
    if profile.stacked and (number_type, channels) == ("u1", 2):
        # The camera labels its 16-bit temperatures as YUYV.
        order, number_type, channels, conversion = "<", "u2", 1, None

    dtype = np.dtype(order + number_type)
    image = _rows(message, dtype.itemsize * channels).view(dtype)
    image = image.astype(dtype.newbyteorder("="), copy=False)
    if number_type == "i1":
        image = image.view(np.uint8) ^ np.uint8(128)
    if channels > 1:
        image = image.reshape(message.height, message.width, channels)
    if conversion is None:
        return image if channels == 1 else _as_rgb_or_grey(image, is_rgb=encoding.startswith("rgb"))
    if channels == 2 and message.width % 2:
        raise RespirationError(f"A {encoding} image must have an even width, not {message.width}.")
    return np.asarray(cv2.cvtColor(image, conversion))


def _as_rgb_or_grey(image: np.ndarray, *, is_rgb: bool) -> np.ndarray:
    """Puts three or four channels in RGB order, and reduces two channels to one.

    Two unnamed channels are mostly YUV 4:2:2, whose luma is the channel that varies more.
    """
    channels = image.shape[2]
    if channels == 2:
        return image[..., int(image[::8, ::8].std(axis=(0, 1)).argmax())]
    if is_rgb and channels == 3:
        return image
    if image.dtype == np.uint8:  # OpenCV is far faster than copying a slice.
        return np.asarray(cv2.cvtColor(image, cv2.COLOR_RGBA2RGB if is_rgb else cv2.COLOR_BGR2RGB))
    return image[..., :3] if is_rgb else image[..., 2::-1]


def _semi_planar(message: Any, subsampling: int, v_first: bool) -> np.ndarray:
    """Decodes NV12 and its relatives to RGB.

    Some drivers give the length of a luma row as `step`, and some the data's length over `height`.
    """
    width, height, data = message.width, message.height, np.frombuffer(message.data, np.uint8)
    check_frame_size(width, height)
    rows = height + 2 * height // subsampling**2
    stride = len(data) // rows if len(data) == message.step * height else message.step
    if width % subsampling or height % subsampling or stride < width or len(data) < stride * rows:
        raise RespirationError(
            f"A {width}x{height} {message.encoding} image has step {message.step} and {len(data)} "
            f"bytes; it needs sides that {subsampling} divides, and {width * rows} bytes or more. "
            "Fix the camera driver."
        )
    luma = data[: stride * height].reshape(height, stride)[:, :width]
    pairs = data[stride * height : stride * rows].reshape(height // subsampling, -1)
    pairs = pairs[:, : 2 * width // subsampling].reshape(height // subsampling, -1, 2)
    pairs = np.ascontiguousarray(pairs if v_first else pairs[..., ::-1])
    if subsampling == 1:
        return np.asarray(cv2.cvtColor(np.dstack([luma, pairs]), cv2.COLOR_YCrCb2RGB))
    return np.asarray(cv2.cvtColorTwoPlane(luma.copy(), pairs, cv2.COLOR_YUV2RGB_NV21))


def decode_compressed(data: Any) -> np.ndarray:
    """Decodes the bytes of an image file to grey or RGB, and keeps its bit depth."""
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
    """Converts BGR or BGRA to RGB, and leaves a grey image as it is."""
    return image if image.ndim == 2 else np.ascontiguousarray(image[..., 2::-1])


def encoding_of(image: np.ndarray) -> tuple[str, np.ndarray]:
    """Returns the ROS encoding of an image from `standard_image`, and its little-endian pixels."""
    if image.ndim == 3:
        return "rgb8", np.ascontiguousarray(image)
    name = {"uint8": "mono8", "uint16": "mono16"}.get(image.dtype.name, "32FC1")
    return name, np.ascontiguousarray(image, "<" + _ENCODINGS[name.lower()][0])


def _rows(message: Any, pixel_bytes: int) -> np.ndarray:
    """Returns the message's bytes as height x bytes per row, without the rows' padding."""
    check_frame_size(message.width, message.height)
    data, row_bytes = np.frombuffer(message.data, np.uint8), message.width * pixel_bytes
    if message.step < row_bytes or len(data) != message.step * message.height:
        raise RespirationError(
            f"A {message.width}x{message.height} {message.encoding} image has step {message.step} "
            f"and {len(data)} bytes; step must be at least {row_bytes}, and the length step times "
            "height. Fix the camera driver."
        )
    return np.ascontiguousarray(data.reshape(message.height, message.step)[:, :row_bytes])
