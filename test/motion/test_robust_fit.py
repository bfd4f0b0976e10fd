import numpy as np
import pytest

from respiration_ros.motion.robust_fit import (
    LinearModel,
    cauchy_weights,
    geman_mcclure_weights,
    robust_fit,
    soft_cutoff,
)

# Each of 40 cells measures, along one axis, a cubic polynomial at its own position.
BASIS = np.vander(np.linspace(-1, 1, 40), 4)[:, None]
PARAMETERS = np.array([0.5, -1.0, 2.0, 0.25])
EXACT, EQUAL = (BASIS @ PARAMETERS).T, np.ones(40)
HAS_OUTLIER = np.arange(40) == 20
WITH_OUTLIER = EXACT + 10 * HAS_OUTLIER


def test_a_stack_of_samples_is_fitted_as_each_one_alone():
    model = LinearModel(BASIS)
    assert model.fit(EXACT, EQUAL) == pytest.approx(PARAMETERS)
    stacked = model.fit(np.array([EXACT, -2 * EXACT]), np.array([EQUAL, EQUAL]))
    assert stacked == pytest.approx(np.array([PARAMETERS, -2 * PARAMETERS]))


def test_a_cell_without_weight_does_not_count():
    assert LinearModel(BASIS).fit(WITH_OUTLIER, 1.0 - HAS_OUTLIER) == pytest.approx(PARAMETERS)


def test_the_squared_residual_is_summed_over_a_cells_axes():
    model = LinearModel(np.eye(4).reshape(2, 2, 4))
    observed = np.array([[3.0, 1.0], [4.0, 2.0]])
    assert model.squared_residual(observed, np.array([0, 0, 1.0, 0])).tolist() == [25, 4]


def test_the_ridge_holds_at_zero_what_the_cells_hardly_show():
    faint = BASIS * (1e-3, 1, 1, 1)
    observed = (faint @ PARAMETERS).T
    assert LinearModel(faint).fit(observed, EQUAL)[0] == pytest.approx(0.5, abs=0.01)
    assert LinearModel(faint, ridge=1e-3).fit(observed, EQUAL)[0] == pytest.approx(0, abs=0.01)


def test_reweighting_removes_an_outlier_that_spoils_a_plain_fit():
    model = LinearModel(BASIS)
    assert np.abs(model.fit(WITH_OUTLIER, EQUAL) - PARAMETERS).max() > 0.5
    fit, weight = robust_fit(model, WITH_OUTLIER, EQUAL, lambda squared: cauchy_weights(squared, 1))
    assert fit == pytest.approx(PARAMETERS, abs=0.03)
    assert np.flatnonzero(weight < 0.5).tolist() == [20]


def test_the_weights_at_zero_at_the_scale_and_at_three_times_the_scale():
    residual = np.array([0.0, 2.0, 6.0])
    assert cauchy_weights(residual**2, 2) == pytest.approx([1, 1 / 2, 1 / 10])
    assert geman_mcclure_weights(residual**2, 2) == pytest.approx([1, 1 / 4, 1 / 100])
    assert soft_cutoff(residual, 2) == pytest.approx([1, 1 / 2, 1 / 82])


def test_a_scale_of_zero_keeps_only_exact_cells():
    assert cauchy_weights(np.array([0.0, 1e-6]), 0) == pytest.approx([1, 0])
