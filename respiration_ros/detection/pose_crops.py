"""The crops and tones in which BlazePose is shown a picture.

It expects upright, near, well-lit faces, and finds others only once they are made to look so.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from respiration_ros.core.config.zones import Region, Zone
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.eight_bit import shrunk, stretched
from respiration_ros.imaging.rotated_crop import RotatedCrop

_MAX_SIDE_PX = 860
# From this width on, small tiles show detail that is lost when the whole picture is shrunk.
_MIN_WIDTH_FOR_TILES_PX = 640
_SKIN_HUE = (1.0, 0.78, 0.66)  # red, green and blue
# A thermal face is a nearly even patch at the top of the range; a gamma of 3 shows its features.
_THERMAL_GAMMA_TABLE = (255 * np.linspace(0, 1, 256) ** 3).astype(np.uint8)


@dataclass(frozen=True)
class PoseCrop:
    """A part of the picture, with the rotation and the tone in which it is shown."""

    turns: int = 0  # quarter turns
    tile: Region = (0, 0, 1, 1)
    tone: str = "plain"  # Grey and thermal pictures are also shown "inverted" or "sharpened".

    def window(self, shape: tuple[int, ...]) -> RotatedCrop:
        corner, size = np.reshape(self.tile, (2, 2)) * shape[1::-1]
        return RotatedCrop(corner + size / 2, size.max(), self.turns * np.pi / 2)


_SEARCH_CROPS = (
    PoseCrop(tone="sharpened"),
    PoseCrop(tone="inverted"),
    PoseCrop(turns=1),
    PoseCrop(turns=3),
    PoseCrop(tile=(0, 0, 0.55, 0.8)),
    PoseCrop(tile=(0.45, 0, 0.55, 0.8)),
    PoseCrop(tile=(0.25, 0.1, 0.5, 0.65)),
    PoseCrop(turns=2),
)
_DISTANT_CROPS = tuple(
    PoseCrop(tile=(x, y, 0.4, 0.58)) for y in (0.05, 0.38) for x in (0.3, 0, 0.6)
)


def search_crops(picture: Picture, zones: Sequence[Zone]) -> list[PoseCrop]:
    """Returns the crops that the search takes in turn, besides the plain whole picture."""
    crops = [crop for crop in _SEARCH_CROPS if picture.in_colour is None or crop.tone == "plain"]
    crops += [PoseCrop(tile=zone.region) for zone in zones]
    return crops + list(
        _DISTANT_CROPS if picture.intensity.shape[1] >= _MIN_WIDTH_FOR_TILES_PX else ()
    )


class ToneMaps:
    """Holds one picture as 8-bit RGB, and makes each tone of it when that is first asked for."""

    def __init__(self, picture: Picture) -> None:
        if picture.colour is not None:
            plain = self._source = shrunk(picture.colour, _MAX_SIDE_PX)
        else:
            grey = self._source = stretched(shrunk(picture.intensity, _MAX_SIDE_PX))
            thermal = picture.modality is Modality.THERMAL
            plain = _tinted(cv2.LUT(grey, _THERMAL_GAMMA_TABLE) if thermal else grey)
        self._images = {"plain": plain}
        # A length in these images, times `scale`, is a length in the picture.
        self.scale = picture.intensity.shape[1] / plain.shape[1]

    def __getitem__(self, tone: str) -> np.ndarray:
        if tone not in self._images:
            toned = 255 - self._source if tone == "inverted" else _sharpened(self._source)
            self._images[tone] = _tinted(toned) if toned.ndim == 2 else toned
        return self._images[tone]

    def window_on(self, person: Detection) -> RotatedCrop:
        """Returns a window in these images that shows the person's head and shoulders upright."""
        centre = 0.7 * person.face.centre + 0.3 * (person.chest or person.face).centre
        return RotatedCrop(centre / self.scale, 5 * person.face.size / self.scale, person.angle)


def _tinted(grey: np.ndarray) -> np.ndarray:
    """Gives grey the hue of skin. BlazePose learnt from colour, and scores such a face higher."""
    return cv2.merge([cv2.convertScaleAbs(grey, alpha=share) for share in _SKIN_HUE])


def _sharpened(image: np.ndarray) -> np.ndarray:
    """Applies a gamma of 2, and an unsharp mask."""
    image = cv2.multiply(image, image, scale=1 / 255)
    return cv2.addWeighted(image, 2.0, cv2.blur(image, (len(image) // 24 * 2 + 1,) * 2), -1.2, 15)
