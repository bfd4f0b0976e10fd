import pytest
import torch

from respiration_ros.learning.detectors.boxes import Targets
from respiration_ros.learning.detr.loss import matched_loss


def test_hungarian_matching_ignores_order_and_punishes_doubles():
    faces = torch.tensor([[0.0, 0, 10, 10], [50, 50, 70, 70]])
    targets = Targets(torch.zeros(2).long(), torch.zeros(2).long(), faces)

    def loss(order, logits):
        return float(matched_loss(torch.tensor([logits]), faces[order][None], targets))

    assert loss([0, 1, 0], [9.0, 9, -9]) == pytest.approx(loss([1, 1, 0], [-9.0, 9, 9]))
    assert loss([0, 1, 0], [9.0, 9, -9]) < 0.01 < loss([0, 1, 0], [9.0, 9, 9])
