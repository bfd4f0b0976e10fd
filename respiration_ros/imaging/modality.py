"""Tells thermal from visible input."""

from dataclasses import dataclass

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.imaging.palettes import find_palette, looks_like_palette


@dataclass(frozen=True)
class ModalityGuess:
    """What kind of camera an image seems to come from."""

    modality: Modality
    description: str
    palette: str | None = None  # The name of the false-colour palette, if it is a known one.
    coloured: bool = False  # The image has true colours, and not a palette's.


def classify(image: np.ndarray, wanted: str) -> ModalityGuess:
    """Guesses the modality of an image from `standard_image`.

    `wanted` is the `modality` parameter, which overrides the guess unless it is "auto".
    """
    forced = None if wanted == "auto" else Modality(wanted)
    if image.ndim == 2 and image.dtype != np.uint8:
        return ModalityGuess(forced or Modality.THERMAL, "more than 8 bits a pixel")
    if image.ndim == 2:
        return ModalityGuess(forced or Modality.GREY, "8-bit grey")
    pixels = cv2.resize(image, (32, 24), interpolation=cv2.INTER_NEAREST).reshape(-1, 3)
    # A coloured logo or cross-hair does not make a grey picture colour.
    if np.percentile(np.ptp(pixels, axis=1), 95) <= 8:
        return ModalityGuess(forced or Modality.GREY, "8-bit grey")
    if forced is not Modality.VISIBLE:
        if palette := find_palette(pixels):
            return ModalityGuess(Modality.THERMAL, f"false colour, like {palette}", palette)
        if forced or looks_like_palette(pixels):
            return ModalityGuess(Modality.THERMAL, "false colour, read by its brightness")
    return ModalityGuess(Modality.VISIBLE, "colour", coloured=True)


def heat_polarity(intensity: np.ndarray, face: Box) -> int:
    """Returns 1 if a grey picture is white-hot, -1 if it is black-hot, and 0 if it is not thermal.

    `intensity` is height x width, and `face` is a face in it. In a thermal picture a face is about
    the warmest thing, far from the level of most of the scene, and smooth. In reflected light it is
    less extreme, and its eyes, brows and mouth stand out.
    """
    skin = face.scaled(0.7).crop(intensity).astype(np.float32)
    if skin.size < 16:
        return 0
    stride = max(1, min(intensity.shape) // 60)
    scene, skin_level = intensity[::stride, ::stride], float(np.median(skin))
    low, middle, high = np.percentile(scene, [1, 50, 99])
    polarity = 1 if skin_level > middle else -1
    # The span starts at the cold end and stops at the skin, since something hotter may be in view.
    span = max(skin_level - low if polarity > 0 else high - skin_level, 1.0)
    detail = cv2.resize(skin, (16, 16), interpolation=cv2.INTER_AREA)
    roughness = np.median(np.abs(detail - cv2.GaussianBlur(detail, (0, 0), 1.5))) / span
    hotter_share = (polarity * (scene - skin_level) > 0).mean()
    is_extreme = abs(skin_level - middle) > 0.58 * span
    return polarity if is_extreme and roughness < 0.1 and hotter_share < 0.25 else 0


def is_among_brightest(intensity: np.ndarray, face: Box) -> bool:
    """Whether a face is among the brightest parts of a height x width picture.

    A white-hot face is, even if it fills the picture or something hotter is in view.
    """
    skin = face.scaled(0.7).crop(intensity)
    stride = max(1, min(intensity.shape) // 60)
    return bool(
        skin.size and (intensity[::stride, ::stride] > np.percentile(skin, 75)).mean() < 0.35
    )
