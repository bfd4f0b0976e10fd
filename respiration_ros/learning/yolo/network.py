"""A one-stage detector in the manner of YOLOv4-tiny: cross-stage blocks and a top-down route."""

import torch
from torch import nn

from respiration_ros.learning.detectors.boxes import Targets, cell_centres, overlaps

_STRIDE = 8


def conv(inputs: int, outputs: int, kernel: int = 3, stride: int = 1) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, kernel, stride, kernel // 2, bias=False),
        nn.BatchNorm2d(outputs),
        nn.LeakyReLU(0.1),
    )


class _CrossStage(nn.Module):
    """Halves the size; half of the channels go the long way round."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        half = outputs // 2
        self.down, self.narrow = conv(inputs, outputs, stride=2), conv(outputs, half, 1)
        self.first, self.second = conv(half, half), conv(half, half)
        self.join = conv(outputs, outputs, 1)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        features = self.down(features)
        first = self.first(self.narrow(features))
        return features + self.join(torch.cat([first, self.second(first)], dim=1))


class Backbone(nn.Module):
    """Grey images of 0 to 1, to features at strides 8 and 16."""

    def __init__(self) -> None:
        super().__init__()
        self.fine = nn.Sequential(
            nn.Conv2d(1, 32, 6, 4, 1, bias=False),
            nn.BatchNorm2d(32),
            nn.LeakyReLU(0.1),
            conv(32, 32),
            _CrossStage(32, 64),
        )
        self.middle, self.coarse = _CrossStage(64, 96), _CrossStage(96, 128)
        self.lateral, self.merge = conv(128, 96, 1), conv(96, 96)

    def forward(self, images: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        fine = self.fine(4 * images - 2)
        middle = self.middle(fine)
        return fine, self.merge(middle + _doubled(self.lateral(self.coarse(middle))))


def _doubled(features: torch.Tensor) -> torch.Tensor:
    return nn.functional.interpolate(features, scale_factor=2.0)


class Yolo(nn.Module):
    """Gives batch x cells x classes x 5: a score, and a box's corners in pixels."""

    def __init__(self, classes: int) -> None:
        super().__init__()
        self.classes = classes
        self.backbone, self.lateral = Backbone(), conv(96, 64, 1)
        self.neck, self.output = conv(64, 64), nn.Conv2d(64, 5 * classes, 1)
        nn.init.normal_(self.output.weight, std=0.01)
        self.output.bias = nn.Parameter(torch.tensor([-4.0, 0, 0, 0, 0]).repeat(classes))

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        logits, boxes, _ = self._predict(images)
        return torch.cat([logits.sigmoid()[..., None], boxes], dim=-1)

    def _predict(self, images: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor, torch.Tensor]:
        fine, middle = self.backbone(images)
        raw = self.output(self.neck(fine + _doubled(self.lateral(middle)))).float()
        centres = cell_centres(raw, _STRIDE)
        raw = raw.permute(0, 2, 3, 1).reshape(raw.shape[0], -1, self.classes, 5)
        # No anchors: a size on a log scale, and a centre in shares of that size.
        half = 16 * raw[..., 3:].clamp(-3, 3).exp()
        middles = centres[:, None] + raw[..., 1:3] * half
        return raw[..., 0], torch.cat([middles - half, middles + half], dim=-1), centres

    def loss(self, images: torch.Tensor, targets: Targets) -> torch.Tensor:
        logits, boxes, centres = self._predict(images)
        with torch.autocast("cpu", enabled=False):
            # Each box is learnt by the cells around its centre, the nearest most.
            middle, size = (
                (targets.boxes[:, :2] + targets.boxes[:, 2:]) / 2,
                targets.boxes[:, 2:] - targets.boxes[:, :2],
            )
            distance = (
                ((centres[None] - middle[:, None]) / (0.16 * size[:, None]).clamp(min=4.5)) ** 2
            ).sum(dim=-1)
            nearness = torch.exp((distance.amin(dim=1, keepdim=True) - distance) / 2)
            which, cell = torch.nonzero(nearness > 0.3, as_tuple=True)
            at, weight = (
                (targets.images[which], cell, targets.classes[which]),
                nearness[which, cell],
            )
            iou, generalised = overlaps(boxes[at], targets.boxes[which])
            share = weight / (nearness * (nearness > 0.3)).sum(dim=1)[which]
            wanted = torch.zeros_like(logits).index_put(at, weight * (0.5 + 0.5 * iou.detach()))
            # A large box has many cells; each box counts once, whatever its size.
            balance = torch.ones_like(logits).index_put(at, (4 * share / weight).clamp(max=2))
            miss = nn.functional.binary_cross_entropy_with_logits(logits, wanted, reduction="none")
            found = (balance * miss * (wanted - logits.sigmoid()) ** 2).sum()
            return (found + 3 * (share * (1 - generalised)).sum()) / max(len(targets.boxes), 8)
