"""A compact detection transformer for the face, after Mozafari et al. 2024.

The decoder's queries start from the encoder's best tokens. Learnt queries, as in the original,
need hundreds of epochs.
"""

import torch
from scipy.optimize import linear_sum_assignment
from torch import nn

from respiration_ros.learning.detectors.boxes import Targets, cell_centres, overlaps
from respiration_ros.learning.yolo.network import Backbone

_WIDTH, _HEADS, _QUERIES, _STRIDE = 96, 4, 10, 16


class _Attention(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.query, self.key, self.value, self.output = (
            nn.Linear(_WIDTH, _WIDTH) for _ in range(4)
        )
        self.norm = nn.LayerNorm(_WIDTH)

    def forward(
        self,
        asking: torch.Tensor,
        asking_at: torch.Tensor,
        asked: torch.Tensor,
        asked_at: torch.Tensor,
    ) -> torch.Tensor:
        parts = (self.query(asking + asking_at), self.key(asked + asked_at), self.value(asked))
        query, key, value = (
            part.reshape(part.shape[0], -1, _HEADS, _WIDTH // _HEADS).transpose(1, 2)
            for part in parts
        )
        weights = torch.softmax(query @ key.transpose(2, 3) * (_WIDTH // _HEADS) ** -0.5, dim=-1)
        return self.norm(asking + self.output((weights @ value).transpose(1, 2).flatten(2)))


class _FeedForward(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            nn.Linear(_WIDTH, 2 * _WIDTH), nn.ReLU(), nn.Linear(2 * _WIDTH, _WIDTH)
        )
        self.norm = nn.LayerNorm(_WIDTH)

    def forward(self, tokens: torch.Tensor) -> torch.Tensor:
        return self.norm(tokens + self.layers(tokens))


class Detr(nn.Module):
    """Gives batch x queries x 1 x 5: a score, and a box's corners in pixels."""

    def __init__(self) -> None:
        super().__init__()
        self.backbone = Backbone()
        self.place = nn.Sequential(nn.Linear(2, _WIDTH), nn.Tanh(), nn.Linear(_WIDTH, _WIDTH))
        self.encode, self.among, self.across = _Attention(), _Attention(), _Attention()
        self.encoded, self.decoded = _FeedForward(), _FeedForward()
        self.propose, self.refine = nn.Linear(_WIDTH, 5), nn.Linear(_WIDTH, 5)
        for head, bias in ((self.propose, -4.0), (self.refine, 0.0)):
            nn.init.normal_(head.weight, std=0.01)
            head.bias = nn.Parameter(torch.tensor([bias, 0, 0, 0, 0]))

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        logits, boxes = self._stages(images)[-1]
        return torch.cat([logits.sigmoid()[..., None], boxes], dim=-1)[:, :, None]

    def _stages(self, images: torch.Tensor) -> list[tuple[torch.Tensor, torch.Tensor]]:
        features = self.backbone(images)[1]
        centres = cell_centres(features, _STRIDE)
        places, tokens = self.place(centres / 32 - 2), features.flatten(2).transpose(1, 2)
        memory = self.encoded(self.encode(tokens, places, tokens, places))
        proposed = self.propose(memory).float()

        best = proposed[..., 0].topk(_QUERIES, dim=1).indices
        queries = memory.gather(1, best[..., None].expand(-1, -1, _WIDTH))
        queries = self.among(queries, places[best], queries, places[best])
        queries = self.decoded(self.across(queries, places[best], memory, places))
        refined = (
            proposed.gather(1, best[..., None].expand(-1, -1, 5)) + self.refine(queries).float()
        )
        return [_as_boxes(proposed, centres), _as_boxes(refined, centres[best])]

    def loss(self, images: torch.Tensor, targets: Targets) -> torch.Tensor:
        stages = self._stages(images)
        with torch.autocast("cpu", enabled=False):
            return torch.stack(
                [matched_loss(logits, boxes, targets) for logits, boxes in stages]
            ).sum()


def _as_boxes(raw: torch.Tensor, centres: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    middles, half = centres + _STRIDE * raw[..., 1:3], 12 * raw[..., 3:].clamp(-3, 3).exp()
    return raw[..., 0], torch.cat([middles - half, middles + half], dim=-1)


def matched_loss(logits: torch.Tensor, boxes: torch.Tensor, targets: Targets) -> torch.Tensor:
    """Hungarian matching gives each labelled face one prediction; the rest must say nothing."""
    predicted = boxes[targets.images]
    iou, generalised = overlaps(predicted, targets.boxes[:, None])
    error = 2 * (1 - generalised) + (predicted - targets.boxes[:, None]).abs().sum(dim=-1) / 32
    cost = (error - logits[targets.images].sigmoid()).detach()
    chosen = torch.zeros_like(targets.images)
    matched = torch.zeros(len(chosen), dtype=torch.bool)
    for image in targets.images.unique():
        rows = torch.nonzero(targets.images == image)[:, 0]
        faces, queries = linear_sum_assignment(cost[rows].numpy())
        chosen[rows[faces]], matched[rows[faces]] = torch.from_numpy(queries), True
    pairs = torch.nonzero(matched)[:, 0], chosen[matched]
    wanted = torch.zeros_like(logits).index_put(
        (targets.images[matched], pairs[1]), 0.6 + 0.4 * iou[pairs].detach()
    )
    miss = nn.functional.binary_cross_entropy_with_logits(logits, wanted, reduction="none")
    return (2 * (miss * (wanted - logits.sigmoid()) ** 2).sum() + error[pairs].sum()) / max(
        len(chosen), 4
    )
