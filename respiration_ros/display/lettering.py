"""Draws text on pictures. OpenCV's own fonts have no accents, so Pillow renders it."""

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
    max_width: int,
    bold: bool = False,
) -> None:
    """Draws text on an RGB canvas, with its top left corner at (x, y).

    `size` is the font's size in pixels. The text is shortened to fit in `max_width` pixels.
    """
    opacity = _opacity(text, size, max_width, bold)
    area = Box(x, y, opacity.shape[1], opacity.shape[0]).crop(canvas)
    alpha = opacity[: area.shape[0], : area.shape[1]]
    area[:] = area + alpha * (np.array(colour, np.float32) - area)


def width_of(text: str, size: int, max_width: int, bold: bool = False) -> int:
    """Returns the width in pixels that `write` gives this text."""
    return int(_opacity(text, size, max_width, bold).shape[1])


@lru_cache(maxsize=256)
def _opacity(text: str, size: int, max_width: int, bold: bool) -> np.ndarray:
    """Renders the text as height x width x 1, from 0 to 1."""
    font, text = _font(size, bold), text[:200]
    while font.getlength(text) > max_width and len(text) > 1:
        text = text[:-2] + "…"
    image = Image.new("L", (int(font.getlength(text)) + 1, round(1.25 * size)))
    ImageDraw.Draw(image).text((0, 0), text, 255, font)
    return np.asarray(image, np.float32)[..., None] / 255


@lru_cache
def _font(size: int, bold: bool) -> ImageFont.FreeTypeFont:
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return ImageFont.truetype(str(Path(matplotlib.get_data_path(), "fonts", "ttf", name)), size)
