import numpy as np
import pytest

from respiration_ros.core.records.evidence import Evidence, Probabilities
from respiration_ros.core.records.reasons import View, Visibility


def constant(*values):
    return Probabilities(*(np.full(40, float(value)) for value in values))


def evidence(**fields):
    defaults = {"method": "fused", "wave": np.ones(40), "quality": 0.9}
    return Evidence(stamp=0, subject_id=1, **defaults | fields)


@pytest.mark.parametrize(
    ("values", "is_measured", "is_still"),
    [
        ((0.4, 0, 0.6), True, False),
        ((0.3, 0, 0.7), False, False),
        ((0, 0.45, 0.55), False, False),
        ((0, 0.75, 0.25), True, False),
        ((0, 0.85, 0.15), True, True),
    ],
)
def test_what_counts_as_measured_and_as_still(values, is_measured, is_still):
    assert constant(*values).measured().tolist() == [is_measured] * 40
    assert constant(*values).is_still is is_still


def test_a_chance_of_no_breathing_costs_more_quality_than_one_of_obscured_breathing():
    assert constant(0.5, 0.5, 0).quality == pytest.approx(0.25)
    assert constant(0.5, 0, 0.5).quality == pytest.approx(1 / 1.35)


def test_the_view_is_blamed_before_the_subject():
    assert evidence().blocked_by is None
    assert evidence(visibility=Visibility.COVERED).blocked_by is Visibility.COVERED
    assert evidence(visibility=Visibility.COVERED, view=View.BLACK).blocked_by is View.BLACK


def test_the_signal_names_the_obstacle_only_while_nothing_is_measured():
    clear = evidence(probabilities=constant(1, 0, 0), obstacle=Visibility.MOVEMENT).signal
    assert (clear.reason, clear.quality, np.isnan(clear.samples).sum()) == ("", 0.9, 0)
    lost = evidence(probabilities=constant(0, 0, 1), obstacle=Visibility.MOVEMENT).signal
    assert (lost.reason, lost.quality, np.isnan(lost.samples).sum()) == ("movement", 0, 40)
