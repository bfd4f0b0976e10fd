import pytest

from respiration_ros.core.config.settings import PARAMETERS, Settings
from respiration_ros.core.errors import RespirationError
from respiration_ros.detection.catalogue import DETECTORS
from respiration_ros.papers.catalogue import METHODS


def test_every_choice_has_an_implementation():
    assert set(PARAMETERS["method"].choices) == {"fused", *METHODS}
    assert set(PARAMETERS["detector"].choices) == set(DETECTORS)


def test_text_is_converted_and_the_ends_of_a_range_are_allowed():
    settings = Settings(apnea_s="30", armed="Yes", max_subjects="1.0", modality=" Thermal")
    assert settings == Settings(apnea_s=30.0, armed=True, max_subjects=1, modality="thermal")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"apnea_s": 30.1}, "from 10 to 30"),
        ({"armed": "maybe"}, "true or false"),
        ({"max_subjects": 1.5}, "whole number"),
        ({"modality": "termal"}, "Did you mean 'thermal'"),
        ({"rate_low_bpm": 20, "rate_high_bpm": 20}, "the lower"),
        ({"roi": "0.5,0,0.6,1"}, "stay inside"),
        ({"dashboard_address": " "}, "is empty"),
    ],
)
def test_a_bad_value_is_refused(values, message):
    with pytest.raises(RespirationError, match=message):
        Settings(**values)
