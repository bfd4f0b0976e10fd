import torch

from respiration_ros.learning.detectors.boxes import Targets, cell_centres
from respiration_ros.learning.yolo.loss import yolo_loss


def test_only_the_cell_at_the_centre_of_a_small_box_should_report_it():
    centres, box = cell_centres(torch.zeros(1, 1, 1, 4), 8), torch.tensor([0.0, 0, 8, 8])
    targets = Targets(torch.zeros(1).long(), torch.zeros(1).long(), box[None])

    def loss(logits, predicted=box):
        logits = torch.tensor(logits).view(1, 4, 1)
        return float(yolo_loss(logits, predicted.expand(1, 4, 1, 4), centres, targets))

    assert loss([9.0, -9, -9, -9]) < 0.001
    assert loss([9.0, 9, -9, -9]) > 0.5
    assert loss([-9.0, -9, -9, -9]) > 0.5
    assert loss([9.0, -9, -9, -9], box + 4) > 0.1
