"""Decides whether a picture can be trusted as evidence of anything."""

import cv2
import numpy as np

from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.reasons import View
from respiration_ros.imaging.eight_bit import shrunk
from respiration_ros.imaging.scene import SceneMemory

_BLACK, _WHITE = 22, 230  # These are 8-bit levels. Video's own black is 16, and its white 235.
_BLOCKS, _BLOCK_PX = (32, 24), 4
_MIN_DETAIL_TO_NOISE = 4.0  # Detail must be this many times the noise that is left in a block.
_MIN_DETAIL_LEVELS = 1.5  # In an 8-bit picture it must also span this many levels.
# The dots of a depth camera's projector make a picture as rough as noise of this many levels.
_MIN_DOTTED_NOISE_LEVELS = 4.0
# The dots fill this share of nearly every tile. Unlike the bright spots of noise and of woven
# cloth, they have no dark counterparts.
_DOT_SHARE = 0.02
_DOTTED_TILE_SHARE = 0.9


def view_of(picture: Picture, scene: SceneMemory, *, shows_somebody: bool) -> View:
    """Returns the View of a picture, with which `scene` must already have been updated.

    `shows_somebody` says that a person is seen where they were before. The picture then cannot be
    featureless, dotted or of another scene.
    """
    blank = _blankness(picture.intensity)
    if blank is View.GOOD and scene.is_blurred:
        blank = View.FEATURELESS
    is_excused = shows_somebody and blank in (View.FEATURELESS, View.DOTTED)
    if blank is not View.GOOD and not is_excused:
        return blank
    if picture.frozen:
        return View.FROZEN
    return View.MOVED if scene.is_new_scene and not shows_somebody else View.GOOD


def _blankness(intensity: np.ndarray) -> View:
    """Returns GOOD if the picture has usable detail, or else the way in which it is blank."""
    size = np.minimum(np.multiply(_BLOCKS, _BLOCK_PX), intensity.shape[::-1])
    pixels = cv2.resize(intensity, size.tolist(), interpolation=cv2.INTER_NEAREST).astype("f4")
    blocks = cv2.resize(pixels, (size // _BLOCK_PX).tolist(), interpolation=cv2.INTER_AREA)
    # Percentiles keep a burnt-in clock or a dead pixel from counting as contrast.
    low, high = (np.percentile(blocks.ravel(), share) for share in (3, 97))
    is_8_bit = intensity.dtype == np.uint8
    if is_8_bit and high - low < 12 and (high < _BLACK or low > _WHITE):
        return View.BLACK if high < _BLACK else View.WHITE
    # The Laplacian leaves out the shading of a cover and of the lens. Its gain on noise is the root
    # of 20, and the median of a normal variable's magnitude is 0.6745 standard deviations.
    detail = np.abs(cv2.Laplacian(blocks, -1)[1:-1, 1:-1]) / np.sqrt(20)
    roughness = np.median(np.abs(cv2.Laplacian(pixels, -1)[::3]).ravel())
    block_noise = roughness / np.sqrt(20) / 0.6745 / _BLOCK_PX
    if is_8_bit and block_noise * _BLOCK_PX > _MIN_DOTTED_NOISE_LEVELS and _is_dotted(intensity):
        return View.DOTTED
    rounding_floor = _MIN_DETAIL_LEVELS / np.sqrt(20) if is_8_bit else 0.0
    if np.percentile(detail.ravel(), 97) > max(_MIN_DETAIL_TO_NOISE * block_noise, rounding_floor):
        return View.GOOD
    if intensity.dtype == np.uint16 and low == 65535:
        return View.WHITE
    return View.BLACK if high == 0 else View.FEATURELESS


def _is_dotted(intensity: np.ndarray) -> bool:
    small = shrunk(intensity, 400)
    level = cv2.medianBlur(small, 5).astype(np.float32)
    contrast = (small - level) / (level + _BLACK)
    bright, dark = (
        cv2.resize(spots.astype(np.float32), (8, 6), interpolation=cv2.INTER_AREA)
        for spots in (contrast > 0.4, contrast < -0.4)
    )
    return bool((bright > _DOT_SHARE + 3 * dark).mean() > _DOTTED_TILE_SHARE)
