import numpy as np
import pytest

from respiration_ros.core.config.settings import PARAMETERS, Settings
from respiration_ros.imaging.profiles import _PROFILES, CameraProfile, camera_profile


def test_the_parameter_offers_exactly_the_defined_profiles():
    assert set(PARAMETERS["camera_profile"].choices) == {*_PROFILES, "custom"}


@pytest.mark.parametrize(("height", "kept"), [(120, 120), (124, 120), (125, 125)])
def test_only_a_few_extra_rows_are_taken_for_telemetry(height, kept):
    image = np.zeros((height, 160), np.uint16)
    assert len(image[camera_profile(Settings(camera_profile="lepton")).image_rows(image)]) == kept


@pytest.mark.parametrize(("dtype", "rows"), [("u2", slice(192, None)), ("u1", slice(192))])
def test_a_stacked_frame_gives_its_temperatures_or_else_its_preview(dtype, rows):
    assert CameraProfile(stacked=True).image_rows(np.zeros((384, 256), dtype)) == rows
