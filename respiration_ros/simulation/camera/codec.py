"""Passes frames through a real H.264 encoder and decoder."""

from collections import deque
from collections.abc import Iterable, Iterator
from fractions import Fraction

import av
import cv2
import numpy as np

from respiration_ros.core.records.frames import Frame
from respiration_ros.core.runtime.x264 import REPEATABLE_X264
from respiration_ros.simulation.scene import Encoding

# Video keeps brightness between 16 and 235. This table stretches it back to 0 to 255.
_FROM_LUMA = ((np.arange(256) - 16) * 255 / 219).round().clip(0, 255).astype(np.uint8)


def through_h264(frames: Iterable[Frame], encoding: Encoding, fps: float) -> Iterator[Frame]:
    """Yields 8-bit grey or RGB frames after compression, with their own stamps and sizes."""
    encoder, decoder = av.CodecContext.create("libx264", "w"), av.CodecContext.create("h264", "r")
    decoder.thread_count = 1
    waiting: deque[Frame] = deque()

    def decoded(packets: Iterable[av.Packet | None]) -> Iterator[Frame]:
        for packet in packets:
            for picture in decoder.decode(packet):
                original = waiting.popleft()
                height, width = original.image.shape[:2]
                planes = picture.to_ndarray()
                if original.image.ndim == 2:
                    image = cv2.LUT(planes, _FROM_LUMA)
                else:
                    image = cv2.cvtColor(planes, cv2.COLOR_YUV2RGB_I420)
                yield Frame(original.stamp, image[:height, :width])

    for number, frame in enumerate(frames):
        # H.264 needs even sides.
        margins = [(0, side % 2) for side in frame.image.shape[:2]] + [(0, 0)]
        image = np.pad(frame.image, margins[: frame.image.ndim], "edge")
        if number == 0:
            _configure(encoder, encoding, image.shape, fps)
        picture = av.VideoFrame.from_ndarray(_as_yuv(image), "yuv420p")
        picture.pts = number
        waiting.append(frame)
        yield from decoded(encoder.encode(picture))
    if waiting:
        yield from decoded([*encoder.encode(None), None])


def _as_yuv(image: np.ndarray) -> np.ndarray:
    rgb = image if image.ndim == 3 else cv2.cvtColor(image, cv2.COLOR_GRAY2RGB)
    return np.asarray(cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_I420))


def _configure(
    encoder: av.CodecContext, encoding: Encoding, shape: tuple[int, ...], fps: float
) -> None:
    encoder.height, encoder.width = shape[:2]
    encoder.pix_fmt, encoder.thread_count = "yuv420p", 1
    encoder.framerate = Fraction(fps).limit_denominator(1001)
    encoder.time_base = 1 / encoder.framerate
    interval = str(max(1, round(encoding.key_frame_interval_s * fps)))
    options = {"preset": "veryfast", "g": interval, "keyint_min": interval, "sc_threshold": "0"}
    options |= REPEATABLE_X264
    if encoding.bits_per_pixel:
        # An IP camera sends no B-frames, and caps its bit rate.
        bits = max(2000, round(encoding.bits_per_pixel * shape[0] * shape[1] * fps))
        options |= {"tune": "zerolatency", "b": str(bits), "maxrate": str(bits)}
        options["bufsize"] = str(2 * bits)
    else:
        options["crf"] = str(encoding.crf)
    encoder.options = options
