import numpy as np
import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality
from respiration_ros.imaging.modality import classify, heat_polarity, is_among_brightest
from respiration_ros.imaging.palettes import palette_colours

RAMP = np.tile(np.arange(256, dtype=np.uint8), (24, 1))
FALSE_COLOUR = palette_colours("jet")[RAMP]
BROWN = (RAMP[..., None] * [0.6, 0.55, 0.5]).astype(np.uint8)
FACE = Box(20, 20, 20, 20)


@pytest.mark.parametrize(
    ("image", "wanted", "modality"),
    [
        (RAMP.astype(np.uint16), "auto", Modality.THERMAL),
        (RAMP.astype(np.uint16), "visible", Modality.VISIBLE),
        (RAMP, "auto", Modality.GREY),
        (np.dstack([RAMP] * 3), "auto", Modality.GREY),
        (FALSE_COLOUR, "auto", Modality.THERMAL),
        (FALSE_COLOUR, "visible", Modality.VISIBLE),
        (BROWN, "auto", Modality.VISIBLE),
        (BROWN, "thermal", Modality.THERMAL),
    ],
)
def test_the_modality_is_guessed_unless_it_is_given(image, wanted, modality):
    assert classify(image, wanted).modality is modality


def room_with_face(level):
    room = np.tile(np.linspace(100, 150, 60), (60, 1))
    FACE.crop(room)[:] = level
    return room


@pytest.mark.parametrize(("level", "polarity"), [(230, 1), (20, -1), (135, 0)])
def test_only_a_face_at_an_extreme_level_shows_heat(level, polarity):
    assert heat_polarity(room_with_face(level), FACE) == polarity


def test_a_bright_face_with_strong_features_is_not_thermal():
    room = room_with_face(250)
    FACE.crop(room)[::2] = 170
    assert heat_polarity(room, FACE) == 0


@pytest.mark.parametrize(("level", "expected"), [(140, True), (120, False)])
def test_a_face_is_among_the_brightest_even_if_something_is_brighter(level, expected):
    assert is_among_brightest(room_with_face(level), FACE) is expected
