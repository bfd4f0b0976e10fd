"""A one-stage detector in the manner of YOLOv4-tiny: cross-stage blocks and a top-down route."""

import torch
from torch import nn

from respiration_ros.learning.detectors.backbone import Backbone, conv, upsampled
from respiration_ros.learning.detectors.boxes import cell_centres

_STRIDE = 8


class Yolo(nn.Module):
    """Maps grey images (batch x 1 x height x width, from 0 to 1) to batch x cells x classes x 5.

    The five numbers are a score, and the left, top, right and bottom of a box in pixels.
    """

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.classes = classes
        self.backbone, self.lateral = Backbone(), conv(96, 64, 1)
        self.neck, self.output = conv(64, 64), nn.Conv2d(64, 5 * classes, 1)
        nn.init.normal_(self.output.weight, std=0.01)
        self.output.bias = nn.Parameter(torch.tensor([-4.0, 0, 0, 0, 0]).repeat(classes))

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        logits, boxes, _ = self.predict(images)
        return torch.cat([logits.sigmoid()[..., None], boxes], dim=-1)

    def predict(self, images: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
        """Returns the logits (batch x cells x classes), their boxes, and the cells' centres."""
        fine, middle = self.backbone(images)
        raw = self.output(self.neck(fine + upsampled(self.lateral(middle)))).float()
        centres = cell_centres(raw, _STRIDE)
        raw = raw.permute(0, 2, 3, 1).reshape(raw.shape[0], -1, self.classes, 5)
        # There are no anchors. The size is predicted on a log scale, and the offset of the centre
        # in proportion to that size.
        half_sizes = 16 * raw[..., 3:].clamp(-3, 3).exp()
        middles = centres[:, None] + raw[..., 1:3] * half_sizes
        return raw[..., 0], torch.cat([middles - half_sizes, middles + half_sizes], dim=-1), centres
