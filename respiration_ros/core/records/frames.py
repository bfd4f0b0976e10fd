"""Camera frames, and the pictures that are prepared from them. Stamps are in seconds."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Frame:
    """A camera image: height x width of any number type, or height x width x 3 in RGB order."""

    stamp: float
    image: np.ndarray


class VideoFrame(Frame):
    """A Frame that is converted to RGB only on request, since most stages need only `luma`."""

    luma: np.ndarray
    _to_rgb: Callable[[], np.ndarray]

    def __init__(self, stamp: float, luma: np.ndarray, to_rgb: Callable[[], np.ndarray]) -> None:
        vars(self).update(stamp=stamp, luma=luma, _to_rgb=to_rgb)

    @cached_property
    def image(self) -> np.ndarray:
        return self._to_rgb()


def restamped(frame: Frame, stamp: float) -> Frame:
    """Returns the same image with another stamp, without converting a VideoFrame to RGB."""
    if isinstance(frame, VideoFrame):
        return VideoFrame(stamp, frame.luma, lambda: frame.image)
    return Frame(stamp, frame.image)


class Modality(Enum):
    """The kind of camera that a picture comes from."""

    THERMAL = "thermal"
    VISIBLE = "visible"
    GREY = "grey"  # 8-bit grey, which may be either; only a face in it can tell which


@dataclass(frozen=True, eq=False)
class Picture:
    """A frame made ready to measure: cropped, upright and with one plane of intensity."""

    stamp: float
    intensity: np.ndarray  # height x width
    modality: Modality
    in_colour: Frame | None = None  # given only if the colours are real, and not a palette's
    to_celsius: tuple[float, float] | None = None  # scale and offset, on radiometric input
    restarted: bool = False  # the time or the format jumped, so earlier pictures do not compare
    repeated: bool = False  # it repeats the picture before it
    frozen: bool = False  # the feed is held, or loops

    @property
    def colour(self) -> np.ndarray | None:
        """The picture as height x width x 3 in RGB order, or None if it has no real colours."""
        return self.in_colour.image if self.in_colour else None
