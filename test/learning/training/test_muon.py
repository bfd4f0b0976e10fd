import pytest
import torch

from respiration_ros.learning.training.muon import orthogonalised


@pytest.mark.parametrize("shape", [(16, 48), (48, 16)])
def test_muon_evens_out_the_singular_values_and_keeps_the_directions(shape):
    matrix = torch.randn(shape, generator=torch.Generator().manual_seed(0))
    matrix[0] *= 10
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    core = left.T @ orthogonalised(matrix) @ right.T
    assert core.numpy() == pytest.approx(torch.diag(core.diag()).numpy(), abs=1e-3)
    assert core.diag().numpy() == pytest.approx(0.92, abs=0.3)
