"""A small copy of a picture's structure, to tell where a later picture differs from it."""

from functools import cache, cached_property

import cv2
import numpy as np

from respiration_ros.core.records.box import Box

_BLOCKS, _BLOCK_PX = (32, 24), 3
_SIZE = (_BLOCKS[0] * _BLOCK_PX, _BLOCKS[1] * _BLOCK_PX)
_MIN_SIMILARITY = 0.35  # A block has changed if its structural similarity is below this.
# Detail is ignored if it is fainter than this share of the picture's median absolute deviation. The
# range is no use here: in a thermal picture it depends more on the people than on the scene.
_MIN_DETAIL_SHARE = 0.08
TEXTURED = 2.0  # A block has detail if its `strength` is above this.
# A camera that has shifted by less than this share of the picture still shows the same scene.
MAX_SHIFT = 0.1


class Snapshot:
    """The band-passed detail of one height x width picture, divided into blocks.

    A mask is a 24 x 32 array of booleans, with one entry for each block.
    """

    def __init__(self, intensity: np.ndarray) -> None:
        self._shape = intensity.shape
        fine = cv2.resize(intensity, (3 * _SIZE[0], 3 * _SIZE[1]), interpolation=cv2.INTER_LINEAR)
        fine = fine.astype(np.float32) - float(fine[0, 0])
        small = cv2.resize(fine, _SIZE, interpolation=cv2.INTER_AREA)
        self._detail = cv2.GaussianBlur(small, (0, 0), 0.8) - cv2.GaussianBlur(small, (0, 0), 2.5)
        noise = np.median(np.abs(np.diff(fine[::12], 2)).ravel()) / 4
        pixels = small[::2, ::2].ravel()
        spread = np.median(np.abs(pixels - np.median(pixels)))
        rounding = 0.25 if np.issubdtype(intensity.dtype, np.integer) else 0.0
        self._floor = float(noise**2 + (_MIN_DETAIL_SHARE * spread) ** 2 + rounding + 1e-12)

    @cached_property
    def _power(self) -> np.ndarray:
        return _block_means(self._detail**2)

    @cached_property
    def strength(self) -> np.ndarray:
        """The power of each block's detail, as a multiple of the noise floor."""
        return np.asarray(self._power / self._floor)

    @property
    def textured(self) -> np.ndarray:
        """The mask of the blocks that have detail."""
        return np.asarray(self.strength > TEXTURED)

    def mask(self, *boxes: Box) -> np.ndarray:
        """Returns the mask of the blocks that touch any of these boxes of the picture."""
        mask = np.zeros(_BLOCKS[::-1], bool)
        across, down = np.divide(_BLOCKS, self._shape[::-1])
        for box in filter(None, (one.clipped(self._shape) for one in boxes)):
            rows = slice(int(box.y * down), int(np.ceil(box.bottom * down)))
            mask[rows, int(box.x * across) : int(np.ceil(box.right * across))] = True
        return mask

    def boxes(self, mask: np.ndarray) -> list[Box]:
        """Returns a box in the picture around each patch of `mask`, with a margin of one block."""
        patches = cv2.connectedComponentsWithStats(_dilated(mask))[2][1:, :4]
        block = np.tile(np.divide(self._shape[::-1], _BLOCKS), 2)
        return [Box(*box) for box in (patches * block).round().astype(int).tolist()]

    def changes_since(self, earlier: "Snapshot") -> np.ndarray:
        """Returns the mask of the changed blocks. Lighting, gain and a small shift are ignored."""
        changed = self._differences(earlier, earlier._detail)
        if changed.mean() < 0.1:
            return changed
        shift, _ = cv2.phaseCorrelate(earlier._detail, self._detail)
        if (np.abs(shift) > MAX_SHIFT * np.array(_SIZE)).any():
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
        """Returns the mask of the blocks unlike `detail`, which is `earlier`'s, perhaps shifted."""
        power = self._power
        earlier_power = earlier._power if detail is earlier._detail else _block_means(detail**2)
        ratios = (power + 1e-3 * self._floor) / (earlier_power + 1e-3 * earlier._floor)
        gain = float(np.median(ratios.ravel()))
        floor = max(self._floor, gain * earlier._floor)
        # The sign is ignored, since infrared light inverts some contrasts.
        cross_power = 2 * np.sqrt(gain) * np.abs(_block_means(self._detail * detail))
        return np.asarray(
            cross_power + floor < _MIN_SIMILARITY * (power + gain * earlier_power + floor)
        )


@cache
def border(width: int = 1) -> np.ndarray:
    """Returns the mask of the picture's edge, `width` blocks wide. Callers must not modify it."""
    return np.pad(np.zeros(np.subtract(_BLOCKS[::-1], 2 * width), bool), width, constant_values=1)


def connected(mask: np.ndarray, seeds: np.ndarray) -> np.ndarray:
    """Returns the patches of `mask` that overlap `seeds`. Gaps of a block or two are bridged."""
    labels = cv2.connectedComponents(_dilated(mask))[1]
    return np.asarray(mask & np.isin(labels, labels[mask & seeds]))


def _dilated(mask: np.ndarray) -> np.ndarray:
    return np.asarray(cv2.dilate(mask.astype(np.uint8), np.ones((3, 3), np.uint8)))


def _block_means(values: np.ndarray) -> np.ndarray:
    return np.asarray(cv2.blur(values, (7, 7))[1::_BLOCK_PX, 1::_BLOCK_PX])
