"""Reads V4L2 cameras through OpenCV."""

import fcntl
import logging
import os
import struct
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from respiration_ros.core.config.settings import Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.frames import Frame
from respiration_ros.imaging.profiles import CameraProfile, camera_profile
from respiration_ros.sources.source import Source

logger = logging.getLogger(__name__)

_ASPECTS = (16 / 9, 4 / 3, 5 / 4, 16 / 10)
_FOURCCS = {"yuyv": "YUYV", "mjpeg": "MJPG"}
# struct v4l2_format is a type, and then 200 bytes that are aligned as a pointer is.
_FORMAT_OFFSET, _VIDEO_CAPTURE = struct.calcsize("P"), 1
_VIDIOC_G_FMT = 0xC0005604 | (_FORMAT_OFFSET + 200) << 16


class Mode(NamedTuple):
    """A camera's frame size and pixel format. The defaults mean that they are unknown."""

    width: int = 0
    height: int = 0
    fourcc: str = ""


def open_camera(device: str, settings: Settings) -> Source:
    """Opens a device such as /dev/video0. Its frames are stamped on the monotonic clock."""
    profile = camera_profile(settings)

    def frames() -> Iterator[Frame]:
        if not Path(device).exists():
            raise RespirationError(
                f"There is no camera at {device}. Plug it in; `ls /dev/video*` lists cameras."
            )
        default = current_mode(device)  # This comes first, since OpenCV sets 640x480 on opening.
        capture = cv2.VideoCapture(device, cv2.CAP_V4L2)
        try:
            if not capture.isOpened():
                raise RespirationError(
                    f"Cannot open the camera {device}. Close other programs that use it, "
                    "and check that you are in the group `video`."
                )
            _request_format(capture, profile, settings, default)
            width = int(capture.get(cv2.CAP_PROP_FRAME_WIDTH))
            while (grabbed := capture.read())[0]:
                yield Frame(_capture_time(capture), unpack(grabbed[1], width, profile))
            raise RespirationError(f"The camera {device} stopped sending. Check its cable.")
        finally:
            capture.release()

    return Source(frames, live=True)


def current_mode(device: str) -> Mode:
    """Returns the mode that the camera starts in or was last set to, or Mode() if unknown."""
    request = bytearray(_FORMAT_OFFSET + 200)
    struct.pack_into("I", request, 0, _VIDEO_CAPTURE)
    try:
        descriptor = os.open(device, os.O_RDWR | os.O_NONBLOCK)
        try:
            fcntl.ioctl(descriptor, _VIDIOC_G_FMT, request)
        finally:
            os.close(descriptor)
    except OSError:
        return Mode()
    width, height, fourcc = struct.unpack_from("II4s", request, _FORMAT_OFFSET)
    return Mode(width, height, fourcc.decode("latin-1"))


def unpack(data: np.ndarray, width: int, profile: CameraProfile) -> np.ndarray:
    """Converts the array that OpenCV returned to a Frame's image."""
    if data.ndim == 3 and data.shape[2] == 3:
        return cv2.cvtColor(data, cv2.COLOR_BGR2RGB)
    # Unconverted frames come as byte pairs, and from some builds as one flat row.
    if data.dtype == np.uint8 and (data.ndim == 3 or len(data) == 1) and profile.thermal:
        return np.ascontiguousarray(data).reshape(-1, width * 2).view("<u2")
    return data.reshape(-1, width)


def _request_format(
    capture: Any, profile: CameraProfile, settings: Settings, default: Mode
) -> None:
    """Asks for a pixel format, a size and a rate, in that order: each format has its own sizes."""
    width, height = (256, 384) if profile.stacked else (0, 0)
    size = (settings.width or width, settings.height or height)
    if profile.thermal:
        # A camera that refuses stays in its 8-bit format, which the preparer warns of.
        if _request_fourcc(capture, "YUYV" if profile.stacked else "Y16 "):
            capture.set(cv2.CAP_PROP_CONVERT_RGB, 0)
    elif settings.pixel_format in _FOURCCS:
        if not _request_fourcc(capture, _FOURCCS[settings.pixel_format]):
            logger.warning(
                f"The camera does not give {settings.pixel_format}. "
                "`v4l2-ctl --list-formats-ext` lists its formats."
            )
    elif default.fourcc == "MJPG" and not any(size):
        # A size that is meant for MJPEG gives only a few frames a second when uncompressed.
        _request_fourcc(capture, default.fourcc)
    if any(size):
        _request_size(capture, *size)
    elif default.width:
        capture.set(cv2.CAP_PROP_FRAME_WIDTH, default.width)
        capture.set(cv2.CAP_PROP_FRAME_HEIGHT, default.height)
    if settings.fps:
        capture.set(cv2.CAP_PROP_FPS, settings.fps)


def _request_fourcc(capture: Any, fourcc: str) -> bool:
    capture.set(cv2.CAP_PROP_FOURCC, wanted := cv2.VideoWriter_fourcc(*fourcc))
    return bool(int(capture.get(cv2.CAP_PROP_FOURCC)) == wanted)


def _request_size(capture: Any, width: int, height: int) -> None:
    """Asks for a size. If one side is 0, the usual aspect ratios are tried for it.

    OpenCV changes the size only once it has been given both sides.
    """
    keys = (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT)
    given = [int(capture.get(key)) for key in keys]
    for aspect in (max(given[0], 1) / max(given[1], 1), *_ASPECTS):
        capture.set(keys[0], width or round(height * aspect))
        capture.set(keys[1], height or round(width / aspect))
        given = [int(capture.get(key)) for key in keys]
        if width in (0, given[0]) and height in (0, given[1]):
            return
        if width and height:
            break
    logger.warning(
        f"The camera gives {given[0]}x{given[1]}, not the size asked for. "
        "`v4l2-ctl --list-formats-ext` lists its sizes."
    )


def _capture_time(capture: Any) -> float:
    """Returns the kernel's stamp if it is on the monotonic clock, as with UVC, or else the time."""
    now, stamp = time.monotonic(), capture.get(cv2.CAP_PROP_POS_MSEC) / 1000
    return float(stamp) if 0 <= now - stamp < 1 else now
