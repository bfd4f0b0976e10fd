import pytest
import torch

from respiration_ros.learning.cnn_lstm import loss as losses
from respiration_ros.learning.detectors.boxes import Targets
from respiration_ros.learning.detr.network import matched_loss
from respiration_ros.learning.training.muon import orthogonalised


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


def test_hungarian_matching_ignores_order_and_punishes_doubles():
    faces = torch.tensor([[0.0, 0, 10, 10], [50, 50, 70, 70]])
    targets = Targets(torch.zeros(2).long(), torch.zeros(2).long(), faces)

    def loss(order, logits):
        return float(matched_loss(torch.tensor([logits]), faces[order][None], targets))

    assert loss([0, 1, 0], [9.0, 9, -9]) == pytest.approx(loss([1, 1, 0], [-9.0, 9, 9]))
    assert loss([0, 1, 0], [9.0, 9, -9]) < 0.01 < loss([0, 1, 0], [9.0, 9, 9])


@pytest.mark.parametrize("shape", [(16, 48), (48, 16)])
def test_muon_evens_out_the_singular_values_and_keeps_the_directions(shape):
    matrix = torch.randn(shape, generator=torch.Generator().manual_seed(0))
    matrix[0] *= 10
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    core = left.T @ orthogonalised(matrix) @ right.T
    assert core.numpy() == pytest.approx(torch.diag(core.diag()).numpy(), abs=1e-3)
    assert core.diag().numpy() == pytest.approx(0.92, abs=0.3)
