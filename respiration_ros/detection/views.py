"""Ways to show a picture to BlazePose, which expects upright, near, well-lit faces."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from respiration_ros.core.config.zones import Region, Zone
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.eight_bit import shrunk, stretched
from respiration_ros.imaging.window import Window

_LONGEST_SIDE_PX = 860
_SPARE_PIXELS_WIDTH = 640  # from here on, small tiles show more than the whole picture does
_SKIN_HUE = (1.0, 0.78, 0.66)  # red, green and blue
# A thermal face is a nearly even patch at the top of the range; a gamma of 3 shows its features.
_HOT_END_SPREAD = (255 * np.linspace(0, 1, 256) ** 3).astype(np.uint8)


@dataclass(frozen=True)
class PoseCrop:
    turns: int = 0  # quarters
    tile: Region = (0, 0, 1, 1)
    tone: str = "plain"  # or, on grey and thermal pictures, inverted or sharpened

    def window(self, shape: tuple[int, ...]) -> Window:
        corner, size = np.reshape(self.tile, (2, 2)) * shape[1::-1]
        return Window(corner + size / 2, size.max(), self.turns * np.pi / 2)


_SEARCH = (
    PoseCrop(tone="sharpened"),
    PoseCrop(tone="inverted"),
    PoseCrop(turns=1),
    PoseCrop(turns=3),
    PoseCrop(tile=(0, 0, 0.55, 0.8)),
    PoseCrop(tile=(0.45, 0, 0.55, 0.8)),
    PoseCrop(tile=(0.25, 0.1, 0.5, 0.65)),
    PoseCrop(turns=2),
)
_DISTANT = tuple(PoseCrop(tile=(x, y, 0.4, 0.58)) for y in (0.05, 0.38) for x in (0.3, 0, 0.6))


def search_views(picture: Picture, zones: Sequence[Zone]) -> list[PoseCrop]:
    """Those to take turns with, besides the plain one."""
    views = [view for view in _SEARCH if picture.in_colour is None or view.tone == "plain"]
    views += [PoseCrop(tile=zone.region) for zone in zones]
    return views + list(_DISTANT if picture.intensity.shape[1] >= _SPARE_PIXELS_WIDTH else ())


class Tones:
    """One picture as 8-bit RGB, in each tone that is asked for."""

    def __init__(self, picture: Picture) -> None:
        if picture.colour is not None:
            plain = self._source = shrunk(picture.colour, _LONGEST_SIDE_PX)
        else:
            grey = self._source = stretched(shrunk(picture.intensity, _LONGEST_SIDE_PX))
            thermal = picture.modality is Modality.THERMAL
            plain = _tinted(cv2.LUT(grey, _HOT_END_SPREAD) if thermal else grey)
        self._images = {"plain": plain}
        self.scale = picture.intensity.shape[1] / plain.shape[1]  # picture pixels a pixel of these

    def __getitem__(self, tone: str) -> np.ndarray:
        if tone not in self._images:
            toned = 255 - self._source if tone == "inverted" else _sharpened(self._source)
            self._images[tone] = _tinted(toned) if toned.ndim == 2 else toned
        return self._images[tone]

    def window_on(self, person: Detection) -> Window:
        """Head and shoulders, upright."""
        centre = 0.7 * person.face.centre + 0.3 * (person.chest or person.face).centre
        return Window(centre / self.scale, 5 * person.face.size / self.scale, person.angle)


def _tinted(grey: np.ndarray) -> np.ndarray:
    """BlazePose learnt from colour, and is far surer of a face that has the hue of skin."""
    return cv2.merge([cv2.convertScaleAbs(grey, alpha=share) for share in _SKIN_HUE])


def _sharpened(image: np.ndarray) -> np.ndarray:
    """A gamma of 2, and an unsharp mask."""
    image = cv2.multiply(image, image, scale=1 / 255)
    return cv2.addWeighted(image, 2.0, cv2.blur(image, (len(image) // 24 * 2 + 1,) * 2), -1.2, 15)
