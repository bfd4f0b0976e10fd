"""A compact detection transformer for the face, after Mozafari et al. 2024.

The decoder's queries start from the encoder's best tokens. Learnt queries, as in the original,
need hundreds of epochs.
"""

import torch
from torch import nn

from respiration_ros.learning.detectors.backbone import Backbone
from respiration_ros.learning.detectors.boxes import cell_centres

_WIDTH = 96  # features of a token
_HEADS = 4
_QUERIES = 10  # the most faces that one image can give
_STRIDE = 16  # pixels between tokens


class _Attention(nn.Module):
    """Multi-head attention with a residual connection. The keys also serve as the values."""

    def __init__(self) -> None:
        super().__init__()
        self.query, self.key, self.value, self.output = (
            nn.Linear(_WIDTH, _WIDTH) for _ in range(4)
        )
        self.norm = nn.LayerNorm(_WIDTH)

    def forward(
        self,
        queries: torch.Tensor,
        query_positions: torch.Tensor,
        keys: torch.Tensor,
        key_positions: torch.Tensor,
    ) -> torch.Tensor:
        parts = (
            self.query(queries + query_positions),
            self.key(keys + key_positions),
            self.value(keys),
        )
        query, key, value = (
            part.reshape(part.shape[0], -1, _HEADS, _WIDTH // _HEADS).transpose(1, 2)
            for part in parts
        )
        weights = torch.softmax(query @ key.transpose(2, 3) * (_WIDTH // _HEADS) ** -0.5, dim=-1)
        return self.norm(queries + self.output((weights @ value).transpose(1, 2).flatten(2)))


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
    """Maps grey images (batch x 1 x height x width, from 0 to 1) to batch x queries x 1 x 5.

    The five numbers are a score, and the left, top, right and bottom of a box in pixels.
    """

    def __init__(self) -> None:
        super().__init__()
        self.backbone = Backbone()
        # The names of the layers are fixed by the weights. `place` encodes positions. The attention
        # layers are the encoder's, the decoder's self-attention and its cross-attention.
        self.place = nn.Sequential(nn.Linear(2, _WIDTH), nn.Tanh(), nn.Linear(_WIDTH, _WIDTH))
        self.encode, self.among, self.across = _Attention(), _Attention(), _Attention()
        self.encoded, self.decoded = _FeedForward(), _FeedForward()
        self.propose, self.refine = nn.Linear(_WIDTH, 5), nn.Linear(_WIDTH, 5)
        for head, bias in ((self.propose, -4.0), (self.refine, 0.0)):
            nn.init.normal_(head.weight, std=0.01)
            head.bias = nn.Parameter(torch.tensor([bias, 0, 0, 0, 0]))

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        logits, boxes = self.stages(images)[-1]
        return torch.cat([logits.sigmoid()[..., None], boxes], dim=-1)[:, :, None]

    def stages(self, images: torch.Tensor) -> list[tuple[torch.Tensor, torch.Tensor]]:
        """Returns the logits and the boxes of two stages: the encoder's and the decoder's.

        The encoder proposes a box for every token, and the decoder refines the best of them.
        """
        features = self.backbone(images)[1]
        centres = cell_centres(features, _STRIDE)
        positions, tokens = self.place(centres / 32 - 2), features.flatten(2).transpose(1, 2)
        memory = self.encoded(self.encode(tokens, positions, tokens, positions))
        proposed = self.propose(memory).float()

        best = proposed[..., 0].topk(_QUERIES, dim=1).indices
        queries = memory.gather(1, best[..., None].expand(-1, -1, _WIDTH))
        queries = self.among(queries, positions[best], queries, positions[best])
        queries = self.decoded(self.across(queries, positions[best], memory, positions))
        refined = (
            proposed.gather(1, best[..., None].expand(-1, -1, 5)) + self.refine(queries).float()
        )
        return [_as_boxes(proposed, centres), _as_boxes(refined, centres[best])]


def _as_boxes(raw: torch.Tensor, centres: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    middles, half_sizes = centres + _STRIDE * raw[..., 1:3], 12 * raw[..., 3:].clamp(-3, 3).exp()
    return raw[..., 0], torch.cat([middles - half_sizes, middles + half_sizes], dim=-1)
