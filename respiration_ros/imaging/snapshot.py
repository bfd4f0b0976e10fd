"""A small copy of a picture's structure, to tell where a later picture differs from it."""

from functools import cache, cached_property

import cv2
import numpy as np

from respiration_ros.core.records.box import Box

_BLOCKS, _BLOCK_PX = (32, 24), 3
_SIZE = (_BLOCKS[0] * _BLOCK_PX, _BLOCKS[1] * _BLOCK_PX)
_MIN_SIMILARITY = 0.35  # structural, of a block that has not changed
# Fainter detail is not compared. It is a share of the picture's median absolute deviation, since
# the range of a thermal picture says more about who is in it than about the scene.
_FAINTEST = 0.08
TEXTURED = 2.0  # the strength from which a block has detail
LARGEST_SHIFT = 0.1  # of the picture's size; a camera that has moved less shows the same scene


class Snapshot:
    """Masks have one entry for each block of the picture."""

    def __init__(self, intensity: np.ndarray) -> None:
        self._shape = intensity.shape
        fine = cv2.resize(intensity, (3 * _SIZE[0], 3 * _SIZE[1]), interpolation=cv2.INTER_LINEAR)
        fine = fine.astype(np.float32) - float(fine[0, 0])
        small = cv2.resize(fine, _SIZE, interpolation=cv2.INTER_AREA)
        self._detail = cv2.GaussianBlur(small, (0, 0), 0.8) - cv2.GaussianBlur(small, (0, 0), 2.5)
        noise = np.median(np.abs(np.diff(fine[::12], 2)).ravel()) / 4
        some = small[::2, ::2].ravel()
        spread = np.median(np.abs(some - np.median(some, axis=-1)))
        rounding = 0.25 * np.issubdtype(intensity.dtype, np.integer)
        self._floor = float(noise**2 + (_FAINTEST * spread) ** 2 + rounding + 1e-12)

    @cached_property
    def _power(self) -> np.ndarray:
        return _block_means(self._detail**2)

    @cached_property
    def strength(self) -> np.ndarray:
        """The power of each block's detail, in units of the faintest that is compared."""
        return np.asarray(self._power / self._floor)

    @property
    def textured(self) -> np.ndarray:
        return np.asarray(self.strength > TEXTURED)

    def mask(self, *boxes: Box) -> np.ndarray:
        """The blocks that touch any of these boxes of the picture."""
        mask = np.zeros(_BLOCKS[::-1], bool)
        across, down = np.divide(_BLOCKS, self._shape[::-1])
        for box in filter(None, (one.clipped(self._shape) for one in boxes)):
            rows = slice(int(box.y * down), int(np.ceil(box.bottom * down)))
            mask[rows, int(box.x * across) : int(np.ceil(box.right * across))] = True
        return mask

    def boxes(self, mask: np.ndarray) -> list[Box]:
        """In the picture: a box around each patch of `mask`, with a block to spare."""
        patches = cv2.connectedComponentsWithStats(_grown(mask))[2][1:, :4]
        block = np.tile(np.divide(self._shape[::-1], _BLOCKS), 2)
        return [Box(*box) for box in (patches * block).round().astype(int).tolist()]

    def changes_since(self, earlier: "Snapshot") -> np.ndarray:
        """The blocks that show something else. Light, gain and a small shift change nothing."""
        changed = self._differences(earlier, earlier._detail)
        if changed.mean() < 0.1:
            return changed
        shift, _ = cv2.phaseCorrelate(earlier._detail, self._detail)
        if (np.abs(shift) > LARGEST_SHIFT * np.array(_SIZE)).any():
            return changed
        aligned = cv2.warpAffine(
            earlier._detail,
            np.c_[np.eye(2), shift],
            _SIZE,
            self._detail.copy(),
            borderMode=cv2.BORDER_TRANSPARENT,
        )
        return min(changed, self._differences(earlier, aligned), key=np.count_nonzero)

    def _differences(self, earlier: "Snapshot", detail: np.ndarray) -> np.ndarray:
        own = self._power
        other = earlier._power if detail is earlier._detail else _block_means(detail**2)
        gain = float(
            np.median(
                ((own + 1e-3 * self._floor) / (other + 1e-3 * earlier._floor)).ravel(), axis=-1
            )
        )
        floor = max(self._floor, gain * earlier._floor)
        # The sign is ignored, since infrared light turns some contrasts over.
        shared = 2 * np.sqrt(gain) * np.abs(_block_means(self._detail * detail))
        return np.asarray(shared + floor < _MIN_SIMILARITY * (own + gain * other + floor))


@cache
def border(width: int = 1) -> np.ndarray:
    """The blocks along the picture's edge."""
    return np.pad(np.zeros(np.subtract(_BLOCKS[::-1], 2 * width), bool), width, constant_values=1)


def connected(mask: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """The patches of `mask` that touch `seeds`. Gaps of a block or two are bridged."""
    labels = cv2.connectedComponents(_grown(mask))[1]
    return np.asarray(mask & np.isin(labels, labels[mask & seeds]))


def _grown(mask: np.ndarray) -> np.ndarray:
    return np.asarray(cv2.dilate(mask.astype(np.uint8), np.ones((3, 3), np.uint8)))


def _block_means(values: np.ndarray) -> np.ndarray:
    return np.asarray(cv2.blur(values, (7, 7))[1::_BLOCK_PX, 1::_BLOCK_PX])
