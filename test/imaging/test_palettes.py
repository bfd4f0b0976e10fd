import cv2
import numpy as np
import pytest

from respiration_ros.imaging.palettes import (
    PALETTES,
    brightens_steadily,
    find_palette,
    looks_like_palette,
    palette_colours,
)


@pytest.mark.parametrize("name", PALETTES)
def test_a_palette_is_found_from_its_range_but_not_from_a_few_colours(name):
    assert find_palette(palette_colours(name)) == name
    assert find_palette(palette_colours(name)[[128] * 256]) is None


def test_an_unlisted_palette_is_told_from_unrelated_vivid_colours():
    unlisted = cv2.applyColorMap(np.arange(256, dtype=np.uint8), cv2.COLORMAP_PARULA)
    assert looks_like_palette(unlisted[:, 0, ::-1])
    assert not looks_like_palette(np.random.default_rng(0).integers(0, 256, (256, 3), np.uint8))


def test_only_some_palettes_can_be_read_by_brightness():
    assert brightens_steadily("iron")
    assert not brightens_steadily("jet")
