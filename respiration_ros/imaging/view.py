"""The one verdict on whether a picture is evidence of anything."""

import cv2
import numpy as np

from respiration_ros.core.records.frames import Picture
from respiration_ros.core.records.reasons import View
from respiration_ros.imaging.eight_bit import shrunk
from respiration_ros.imaging.scene import SceneMemory

_BLACK, _WHITE = 22, 230  # of 8 bits; video's own black is 16, and its white 235
_BLOCKS, _BLOCK_PX = (32, 24), 4
# Detail must be this many times what noise leaves in a block, and on 8 bits this many levels.
_ABOVE_NOISE, _LEAST_LEVELS = 4.0, 1.5
# A projector's dots make a picture as rough as noise of so many levels. They fill this share of
# nearly every tile, and have no dark counterparts as noise and woven cloth have.
_ROUGH_LEVELS, _DOT_SHARE, _DOTTED_TILES = 4.0, 0.02, 0.9


def view_of(picture: Picture, scene: SceneMemory, *, shows_somebody: bool) -> View:
    """A picture that `shows_somebody` where they were has features, and is of the same scene."""
    blank = _blankness(picture.intensity)
    if blank is View.GOOD and scene.is_blurred:
        blank = View.FEATURELESS
    is_excused = shows_somebody and blank in (View.FEATURELESS, View.DOTTED)
    if blank is not View.GOOD and not is_excused:
        return blank
    if picture.frozen:
        return View.FROZEN
    return View.MOVED if scene.is_another and not shows_somebody else View.GOOD


def _blankness(intensity: np.ndarray) -> View:
    size = np.minimum(np.multiply(_BLOCKS, _BLOCK_PX), intensity.shape[::-1])
    pixels = cv2.resize(intensity, size.tolist(), interpolation=cv2.INTER_NEAREST).astype("f4")
    blocks = cv2.resize(pixels, (size // _BLOCK_PX).tolist(), interpolation=cv2.INTER_AREA)
    # Percentiles, so that a burnt-in clock or a dead pixel is not taken for a view.
    low, high = (np.percentile(blocks.ravel(), share) for share in (3, 97))
    is_8_bit = intensity.dtype == np.uint8
    if is_8_bit and high - low < 12 and (high < _BLACK or low > _WHITE):
        return View.BLACK if high < _BLACK else View.WHITE
    # A second difference leaves out the shading of a cover and the lens's own.
    detail = np.abs(cv2.Laplacian(blocks, -1)[1:-1, 1:-1]) / np.sqrt(20)
    noise = (
        np.median(np.abs(cv2.Laplacian(pixels, -1)[::3]).ravel()) / np.sqrt(20) / 0.6745 / _BLOCK_PX
    )
    if is_8_bit and noise * _BLOCK_PX > _ROUGH_LEVELS and _is_dotted(intensity):
        return View.DOTTED
    least = max(_ABOVE_NOISE * noise, _LEAST_LEVELS / np.sqrt(20) * is_8_bit)
    if np.percentile(detail.ravel(), 97) > least:
        return View.GOOD
    is_full = intensity.dtype == np.uint16 and low == 65535
    return View.WHITE if is_full else View.BLACK if high == 0 else View.FEATURELESS


def _is_dotted(intensity: np.ndarray) -> bool:
    small = shrunk(intensity, 400)
    level = cv2.medianBlur(small, 5).astype(np.float32)
    contrast = (small - level) / (level + _BLACK)
    bright, dark = (
        cv2.resize(spots.astype(np.float32), (8, 6), interpolation=cv2.INTER_AREA)
        for spots in (contrast > 0.4, contrast < -0.4)
    )
    return bool((bright > _DOT_SHARE + 3 * dark).mean() > _DOTTED_TILES)
