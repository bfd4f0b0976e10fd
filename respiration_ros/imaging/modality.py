"""Tells thermal from visible input."""

from dataclasses import dataclass

import cv2
import numpy as np

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.imaging.palettes import find_palette, looks_like_palette


@dataclass(frozen=True)
class ModalityGuess:
    modality: Modality
    description: str
    palette: str | None = None
    coloured: bool = False  # the colours are the scene's own


def classify(image: np.ndarray, wanted: str) -> ModalityGuess:
    """`wanted` is the `modality` parameter."""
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
    """For a grey picture with a face: 1 if white-hot, -1 if black-hot, 0 if lit by light.

    A face is about the warmest thing in view, far from most of the scene, and smooth. Under light
    it is not so extreme, and its eyes, brows and mouth stand out.
    """
    skin = face.scaled(0.7).crop(intensity).astype(np.float32)
    if skin.size < 16:
        return 0
    step = max(1, min(intensity.shape) // 60)
    scene, level = intensity[::step, ::step], float(np.median(skin))
    low, middle, high = np.percentile(scene, [1, 50, 99])
    polarity = 1 if level > middle else -1
    # Measured from the cold end only: something hotter than a face may be in view.
    span = max(level - low if polarity > 0 else high - level, 1.0)
    detail = cv2.resize(skin, (16, 16), interpolation=cv2.INTER_AREA)
    roughness = np.median(np.abs(detail - cv2.GaussianBlur(detail, (0, 0), 1.5))) / span
    hotter = (polarity * (scene - level) > 0).mean()
    return (
        polarity if abs(level - middle) > 0.58 * span and roughness < 0.1 and hotter < 0.25 else 0
    )


def is_among_brightest(intensity: np.ndarray, face: Box) -> bool:
    """As white-hot faces are, even where they fill the picture or something hotter is in view."""
    skin = face.scaled(0.7).crop(intensity)
    step = max(1, min(intensity.shape) // 60)
    return bool(skin.size and (intensity[::step, ::step] > np.percentile(skin, 75)).mean() < 0.35)
