"""Text on pictures. OpenCV's own fonts have no accents, so Pillow draws it."""

from functools import lru_cache
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from respiration_ros.core.records.box import Box
from respiration_ros.display.style import Colour


def write(
    canvas: np.ndarray,
    text: str,
    x: int,
    y: int,
    size: int,
    colour: Colour,
    room: int,
    bold: bool = False,
) -> None:
    """From the top left corner, shortened to fit in `room` pixels."""
    ink = _ink(text, size, room, bold)
    area = Box(x, y, ink.shape[1], ink.shape[0]).crop(canvas)
    share = ink[: area.shape[0], : area.shape[1]]
    area[:] = area + share * (np.array(colour, np.float32) - area)


def width_of(text: str, size: int, room: int, bold: bool = False) -> int:
    return int(_ink(text, size, room, bold).shape[1])


@lru_cache(maxsize=256)
def _ink(text: str, size: int, room: int, bold: bool) -> np.ndarray:
    font, text = _font(size, bold), text[:200]
    while font.getlength(text) > room and len(text) > 1:
        text = text[:-2] + "…"
    image = Image.new("L", (int(font.getlength(text)) + 1, round(1.25 * size)))
    ImageDraw.Draw(image).text((0, 0), text, 255, font)
    return np.asarray(image, np.float32)[..., None] / 255


@lru_cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return ImageFont.truetype(str(Path(matplotlib.get_data_path(), "fonts", "ttf", name)), size)
