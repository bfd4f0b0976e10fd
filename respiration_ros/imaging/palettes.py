"""Recognises false-colour palettes, and converts their colours back to an order of temperature."""

from functools import cache

import cv2
import numpy as np

_OPENCV_COLOURMAPS = {
    "inferno": cv2.COLORMAP_INFERNO,
    "magma": cv2.COLORMAP_MAGMA,
    "plasma": cv2.COLORMAP_PLASMA,
    "viridis": cv2.COLORMAP_VIRIDIS,
    "hot": cv2.COLORMAP_HOT,
    "jet": cv2.COLORMAP_JET,
    "turbo": cv2.COLORMAP_TURBO,
}
# These imitate camera makers' own software. Each lists evenly spaced colours, from cold to hot.
_COLOUR_STOPS = {
    "iron": "000000 20008c 91009c cf1c7c e9520e f58800 fdbf00 ffe84d ffffff",
    "rainbow": "000040 0000ff 00ffff 00ff00 ffff00 ff0000 ffffff",
    "primaries": "300020 200070 0000f0 007f7f 00f000 7f7f00 f00000 f88040 fcf890 ffffff",
    "high_contrast": "000000 800080 e000e8 6000d0 1010a0 0070d0 00e8e8 00a060 107010 80b000 "
    "f0e800 e07000 c02010 e08080 ffffff",
    "spectrum": "a000ff 0000ff 00ffff 00ff00 ffff00 ff8000 ff0000",
}
PALETTES = (*_OPENCV_COLOURMAPS, *_COLOUR_STOPS)

_MIN_SATURATION = 40  # Saturation is the range of a pixel's red, green and blue.
# Four pixels in five must be this near to the palette in RGB. The allowance is for compression.
_MAX_DISTANCE = 25
# The pixels must span this many of a palette's 256 entries, since one colour fits many palettes.
_MIN_INDEX_SPAN = 70


@cache
def palette_colours(name: str) -> np.ndarray:
    """Returns the colours of one of `PALETTES` as 256 x 3 uint8 RGB, from cold to hot."""
    if name in _OPENCV_COLOURMAPS:
        ramp = np.arange(256, dtype=np.uint8)[:, None]
        return cv2.applyColorMap(ramp, _OPENCV_COLOURMAPS[name])[:, 0, ::-1].copy()
    stops = np.array([list(bytes.fromhex(stop)) for stop in _COLOUR_STOPS[name].split()])
    positions = np.linspace(0, len(stops) - 1, 256)
    channels = [np.interp(positions, np.arange(len(stops)), channel) for channel in stops.T]
    return np.stack(channels, axis=1).round().astype(np.uint8)


def find_palette(pixels: np.ndarray) -> str | None:
    """Returns the name of the known palette that n x 3 RGB pixels lie on, if there is one."""
    saturation = np.ptp(pixels, axis=1).mean()
    if saturation < _MIN_SATURATION / 2:
        return None
    # A very vivid image gets twice the tolerance. No real scene is so vivid, and compression blends
    # the colours of a vivid palette most.
    tolerance = _MAX_DISTANCE * (2 if saturation > 3 * _MIN_SATURATION else 1)
    mean_distances = {}
    for name in PALETTES:
        # A few pixels rule most palettes out.
        if np.median(_nearest(pixels[::29], name)[1]) > tolerance:
            continue
        indices, distances = _nearest(pixels, name)
        near = indices[distances < tolerance]
        if len(near) > 0.8 * len(pixels) and np.ptp(np.percentile(near, [1, 99])) > _MIN_INDEX_SPAN:
            mean_distances[name] = float(distances.mean())
    return min(mean_distances, key=mean_distances.__getitem__, default=None)


def looks_like_palette(pixels: np.ndarray) -> bool:
    """Whether n x 3 RGB pixels seem to lie on a palette that is not listed.

    Their colours are then vivid, of many hues, and predictable from brightness alone.
    """
    colours = pixels.astype(np.float32)
    vivid = np.ptp(colours, axis=1) > 2 * _MIN_SATURATION
    if vivid.mean() < 0.25:
        return False
    by_brightness = colours[np.argsort(colours @ [0.299, 0.587, 0.114])]
    scatter = np.percentile(np.linalg.norm(np.diff(by_brightness, axis=0), axis=1), 80)
    hue = cv2.cvtColor(colours[vivid][None], cv2.COLOR_RGB2HSV)[0, :, 0]
    hue_agreement = abs(np.exp(1j * np.radians(hue)).mean())
    return bool(scatter < _MAX_DISTANCE and hue_agreement < 0.93)


def undo_palette(image: np.ndarray, name: str) -> np.ndarray:
    """Converts height x width x 3 RGB to each pixel's index in the palette, as uint8."""
    packed = cv2.cvtColor(image, cv2.COLOR_RGB2BGR565).view(np.uint16)[..., 0]
    return _indices_by_packed_colour(name).take(packed)


@cache
def brightens_steadily(name: str) -> bool:
    """Whether brightness alone keeps this palette's order of temperature."""
    brightness = palette_colours(name)[::16] @ [0.299, 0.587, 0.114]
    return bool((np.diff(brightness) > 0).all())


@cache
def _indices_by_packed_colour(name: str) -> np.ndarray:
    """Returns a look-up table from every RGB565 colour to the nearest entry of the palette."""
    packed = np.arange(65536, dtype=np.uint16).view(np.uint8).reshape(256, 256, 2)
    colours = cv2.cvtColor(packed, cv2.COLOR_BGR5652RGB) + np.array([4, 2, 4])
    return np.concatenate([_nearest(row, name)[0] for row in colours]).astype(np.uint8)


def _nearest(pixels: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Returns the index of each pixel's nearest palette entry, and the distance to it."""
    colours, points = palette_colours(name).astype(np.float32), pixels.astype(np.float32)
    indices = ((colours**2).sum(axis=1) - 2 * points @ colours.T).argmin(axis=1)
    return indices, np.linalg.norm(points - colours[indices], axis=1)
