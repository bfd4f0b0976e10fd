import numpy as np
import pytest

from respiration_ros.evaluation.metrics import (
    agreement,
    intraclass_correlation,
    max_cross_correlation,
)


def test_agreement_by_hand():
    figures = agreement(
        np.array([11, 13, 23, np.nan]), np.array([10, 14, 20, 9]), np.array([0.9, 0.5, 0.9, np.nan])
    )
    wanted = {
        "coverage": 0.75,
        "mae": 5 / 3,
        "rmse": (11 / 3) ** 0.5,
        "bias": 1,
        "upper_limit": 4.92,
        "within_2": 2 / 3,
        "confident_within_2": 0.5,
    }
    assert {key: figures[key] for key in wanted} == pytest.approx(wanted)


def test_icc_of_shrout_and_fleiss_example():
    ratings = np.array(
        [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    )
    assert intraclass_correlation(ratings) == pytest.approx(0.29, abs=0.005)


def test_cross_correlation_forgives_a_lag_but_not_a_sign():
    wave = np.sin(np.arange(200) / 8)
    assert max_cross_correlation(wave[5:], wave[:-5], 10) == pytest.approx(1)
    assert max_cross_correlation(wave, -wave, 3) < 0
