import cv2
import numpy as np
import pytest
from support.clips import (
    changed,
    clip,
    final_rate,
    run,
    the_clean_rate,
)

from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Frame, Settings

CELSIUS = clip()[0].image / 100 - 273.15
TELEMETRY = np.tile(np.array([0, 65535], np.uint16), (2, 80))


def prepare(image, **settings):
    return Preparer(Settings(**settings)).prepare(Frame(0, image))


def counts(scale, offset):
    return ((CELSIUS - offset) / scale).round().astype(np.uint16)


@pytest.mark.parametrize(
    ("image", "settings"),
    [
        (np.r_[counts(0.01, -273.15), TELEMETRY], {"camera_profile": "lepton"}),
        (np.r_[TELEMETRY, counts(0.01, -273.15)], {"camera_profile": "lepton"}),
        (counts(0.1, -100), {"camera_profile": "optris"}),
        (np.r_[counts(1, 0), counts(1 / 64, -273.15)], {"camera_profile": "p2pro"}),
        (CELSIUS.astype(np.float32), {"camera_profile": "boson"}),
        (
            counts(0.04, -273.15),
            {"camera_profile": "custom", "temperature_scale": 0.04, "temperature_offset": -273.15},
        ),
        (np.rot90(CELSIUS), {"rotate": 90}),
    ],
)
def test_profiles_give_the_scene_in_celsius(image, settings):
    picture = prepare(image, **settings)
    scale, offset = picture.to_celsius
    assert np.abs(picture.intensity * scale + offset - CELSIUS).max() < 0.06


@pytest.mark.parametrize(
    "image", [clip()[0].image, clip()[0].image.astype(float), (CELSIUS - 20) / 16]
)
def test_an_unknown_scale_gives_no_temperature(image):
    assert prepare(image).to_celsius is None


def test_the_wrong_profile_and_8_bits_are_warned_of(caplog):
    assert prepare(clip()[0].image, camera_profile="optris").to_celsius is None
    assert "Check the profile" in caplog.text
    assert prepare(clip(auto_gain=True)[0].image, camera_profile="lepton").to_celsius is None
    assert "16 bits a pixel, but 8 arrived" in caplog.text


def test_size_and_encoding_may_change_mid_stream():
    before = changed(clip(kind="colour")[:60], lambda image: cv2.resize(image, (240, 180)))
    assert final_rate(run([*before, *clip()[60:]])) == the_clean_rate()


def test_a_strobed_lamps_dark_frames_are_left_out_and_lasting_darkness_is_not():
    lit = np.random.default_rng(0).integers(60, 200, (48, 64), np.uint8)
    frames = [lit, lit // 50] * 4 + [lit // 50] * 4
    preparer = Preparer(Settings())
    kept = [preparer.prepare(Frame(n / 10, one)) is not None for n, one in enumerate(frames)]
    assert kept == [True, False] * 4 + [False, True, True, True]


@pytest.mark.parametrize(
    ("second", "why"),
    [
        (lambda frame: Frame(frame.stamp + 100, frame.image), "leap ahead by 97 s"),
        (lambda frame: frame, "go back"),
        (lambda frame: Frame(frame.stamp + 3, frame.image[:100]), "changed to 160x100"),
    ],
)
def test_starting_over_is_explained(caplog, second, why):
    run([*clip()[:31], *map(second, clip()[:30])])
    assert why in caplog.text
