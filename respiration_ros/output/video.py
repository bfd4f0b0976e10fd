"""Writes frames as H.264 video with their own timing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np

from respiration_ros.core.runtime.x264 import REPEATABLE_X264

_TICK = Fraction(1, 1000)


@contextmanager
def video_writer(
    path: Path, fps: float, crf: int = 18
) -> Iterator[Callable[[np.ndarray, float], None]]:
    """Yields a function that writes a uint8 grey or RGB image at a time in seconds.

    The first image sets the video's size. `fps` is only the nominal rate. `crf` is x264's constant
    rate factor, where lower is better.
    """
    with av.open(str(path.absolute()), "w") as container:
        options = {"crf": str(crf), "preset": "veryfast", **REPEATABLE_X264}
        stream = container.add_stream(
            "libx264", rate=Fraction(fps).limit_denominator(1001), options=options
        )
        stream.codec_context.pix_fmt, stream.codec_context.time_base = "yuv420p", _TICK
        last_tick = -1

        def write(image: np.ndarray, time_s: float) -> None:
            nonlocal last_tick
            # H.264 needs even sides.
            image = image[: len(image) // 2 * 2, : image.shape[1] // 2 * 2]
            if last_tick < 0:
                stream.codec_context.height, stream.codec_context.width = image.shape[:2]
            rgb = image if image.ndim == 3 else cv2.cvtColor(image, cv2.COLOR_GRAY2RGB)
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(rgb), format="rgb24")
            frame.pts = last_tick = max(round(time_s / _TICK), last_tick + 1)
            frame.time_base = _TICK
            container.mux(stream.encode(frame))

        try:
            yield write
        finally:
            if last_tick >= 0:
                container.mux(stream.encode())
