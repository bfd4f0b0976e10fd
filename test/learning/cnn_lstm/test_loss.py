import pytest
import torch

from respiration_ros.learning.cnn_lstm import loss as losses


def tone(hertz, lag_s=0.0):
    return torch.sin(2 * torch.pi * hertz * (torch.arange(50) / 5 - lag_s))[None]


@pytest.mark.parametrize(
    "term", [losses.negative_max_cross_correlation, losses.frequency_difference]
)
def test_each_term_has_a_gradient_that_helps(term):
    predicted = tone(0.33).requires_grad_()
    loss = term(predicted, tone(0.3), 5)
    (gradient,) = torch.autograd.grad(loss, predicted)
    assert term(predicted - 0.1 * gradient / gradient.norm(), tone(0.3), 5) < loss


def test_the_loss_ignores_a_lag_and_rmse_does_not():
    same, lagged = (float(losses.paper_loss(tone(0.3, lag), tone(0.3), 5)) for lag in (0, 1.0))
    assert same == pytest.approx(-0.5, abs=0.001)
    assert lagged == pytest.approx(same, abs=0.02)
    assert losses.paper_loss(tone(0.5), tone(0.3), 5) > 0.4
    assert losses.rmse_loss(tone(0.3, 1.0), tone(0.3), 5) > 3 * losses.rmse_loss(
        tone(0.3), tone(0.3), 5
    )
