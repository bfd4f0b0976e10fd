"""The network of `fused`: from rows of traces to a waveform, and how far to believe it."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from respiration_ros.learning.combiner import GATE_WIDTH, SUMS, WIDTH, Combiner, Workings, mlp
from respiration_ros.motion.traces import WINDOW_STEPS
from respiration_ros.waveform.inputs import ROW_FEATURES, SCENE_FEATURES, VIEWS

_PATCH = 8  # steps that the layers on each row take as one
_PATCHES = WINDOW_STEPS // _PATCH
_RECENT_PATCHES = 12


class Convolution(nn.Module):
    """One-dimensional, with its weights in a matrix, as the optimiser Muon needs."""

    def __init__(
        self,
        inputs: int,
        outputs: int,
        size: int,
        stride: int = 1,
        padding: int = 0,
        dilation: int = 1,
    ) -> None:
        super().__init__()
        self.linear, self._shape = nn.Linear(inputs * size, outputs), (outputs, inputs, size)
        self._settings = (stride, padding, dilation)

    def forward(self, values: Tensor) -> Tensor:
        kernel = self.linear.weight.view(self._shape)
        return functional.conv1d(values, kernel, self.linear.bias, *self._settings)


def _compressed(values: Tensor) -> Tensor:
    return values / (1 + 0.25 * values.abs())


def smoothing(sigma: float) -> Tensor:
    """Steps x steps: Gaussian means."""
    steps = np.arange(WINDOW_STEPS)
    weights = np.exp(-0.5 * ((steps[:, None] - steps) / sigma) ** 2)
    return torch.tensor(weights / weights.sum(axis=0), dtype=torch.float32)


class Gate(nn.Module):
    """Corrects the trust in each step of each row, and describes the row's course."""

    def __init__(self) -> None:
        super().__init__()
        self.own = nn.Linear(3 * _PATCH, GATE_WIDTH)
        self.row = nn.Linear(ROW_FEATURES, GATE_WIDTH)
        self.scene = Convolution(SCENE_FEATURES, GATE_WIDTH, 3 * _PATCH, _PATCH, _PATCH)
        self.around = nn.Linear(3 * GATE_WIDTH, GATE_WIDTH)
        self.gate = nn.Linear(GATE_WIDTH, _PATCH)
        nn.init.zeros_(self.gate.weight)
        nn.init.zeros_(self.gate.bias)

    def forward(self, rows: Tensor, features: Tensor, scene: Tensor) -> tuple[Tensor, Tensor]:
        """Batch x rows x steps, and batch x rows x patches x width."""
        steps, trust, error = (
            rows[:, :, at].unflatten(-1, (_PATCHES, _PATCH)) for at in (0, VIEWS, VIEWS + 1)
        )
        own = torch.cat([_compressed(steps), trust, error], -1)
        hidden = self.own(own) + self.row(features)[:, :, None]
        hidden = torch.relu(hidden + self.scene(scene).transpose(1, 2)[:, None])
        padded = functional.pad(hidden, (0, 0, 1, 1))
        around = torch.cat([padded[:, :, :-2], hidden, padded[:, :, 2:]], -1)
        hidden = hidden + torch.relu(self.around(around))
        odds = trust * torch.exp(self.gate(hidden).clamp(-8, 8))
        return (odds / (odds + 1.02 - trust)).flatten(2), hidden


class Residual(nn.Module):
    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.wide = Convolution(width, width, 3, 1, dilation, dilation)
        self.point = Convolution(width, width, 1)

    def forward(self, values: Tensor) -> Tensor:
        return values + self.point(functional.silu(self.wide(values)))


class Reader(nn.Module):
    """Gives batch x 5 x steps: the waveform; the logits of breathing seen, absent and not to be
    told; and the logit that inhalation is upward."""

    position: Tensor
    envelope: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.gate, self.combiner = Gate(), Combiner()
        summed = torch.ones(WINDOW_STEPS, WINDOW_STEPS).triu()
        self.register_buffer("position", summed - summed @ smoothing(30), persistent=False)
        self.register_buffer("envelope", smoothing(15), persistent=False)
        self.watchers = nn.Linear(WIDTH, 2)
        self.summary = mlp(4 * WIDTH, WIDTH)
        self.down = nn.ModuleList(
            Convolution(inputs, outputs, 6, 2, 2)
            for inputs, outputs in ((3 * SUMS + 2 + SCENE_FEATURES, 32), (32, 48), (48, WIDTH))
        )
        self.course = nn.Linear(3 * GATE_WIDTH, WIDTH)
        self.near = nn.Sequential(*(Residual(WIDTH, dilation) for dilation in (1, 2, 4)))
        self.whole = mlp(2 * WIDTH, WIDTH)
        self.far = nn.Sequential(*(Residual(WIDTH, dilation) for dilation in (8, 3, 1)))
        self.up = nn.ModuleList(
            nn.ConvTranspose1d(inputs, outputs, 4, 2, 1)
            for inputs, outputs in ((WIDTH, 48), (48, 32), (32, SUMS + 1))
        )
        self.refine = nn.ModuleList(Residual(width, 1) for width in (48, 32))
        self.cases, self.upward = Convolution(WIDTH, 3, 1), mlp(WIDTH, 1)

    def forward(self, rows: Tensor, features: Tensor, scene: Tensor) -> Tensor:
        return self.with_workings(rows, features, scene)[0]

    def with_workings(
        self, rows: Tensor, features: Tensor, scene: Tensor
    ) -> tuple[Tensor, Workings]:
        gate, course = self.gate(rows, features, scene)
        gated = rows[:, :, :VIEWS] * gate[:, :, None]
        overall = torch.cat([course.mean(2), course[:, :, -_RECENT_PATCHES:].mean(2)], -1)
        weights, leading, state, workings = self.combiner(gated, features, overall)

        # Rows that are hidden for a moment leave the others to carry the sum.
        shares = (weights * leading).abs().unflatten(-1, (-1, VIEWS)).sum(-1)
        shares = shares / (shares.sum(-1, keepdim=True) + 1e-9)
        present = (shares @ gate).float()
        sums = (weights @ gated.flatten(1, 2)).float() / (present + 0.2)
        with torch.autocast("cpu", enabled=False):
            valid = scene[:, :1].float()
            positions = sums @ self.position * valid
            size = torch.sqrt(
                (positions[:, :1] ** 2).sum(-1, keepdim=True) / valid.sum(-1, keepdim=True) + 1e-6
            )
            positions, sums = positions / size, sums / size
            envelope = torch.sqrt(positions[:, :1] ** 2 @ self.envelope + 0.01)
        signals = [_compressed(positions / envelope), _compressed(3 * sums / envelope), present]
        values = torch.cat([*signals, torch.log(envelope), _compressed(positions[:, :1]), scene], 1)

        skips = []
        for layer in self.down:
            values = functional.silu(layer(values))
            skips.append(values)
        watched = torch.cat(
            [shares[:, :1], torch.softmax(self.watchers(state), 1).transpose(1, 2)], 1
        )
        courses = (watched @ course.flatten(2)).unflatten(-1, (_PATCHES, GATE_WIDTH))
        summary = self.summary(torch.cat([(watched @ state).flatten(1), state.mean(1)], -1))
        values = (
            values
            + self.course(courses.transpose(1, 2).flatten(2)).transpose(1, 2)
            + summary[..., None]
        )
        values = self.near(values)
        whole = self.whole(torch.cat([values.mean(-1), values.amax(-1)], -1))
        values = self.far(values + whole[..., None])
        cases = functional.interpolate(
            self.cases(values).float(), scale_factor=_PATCH, mode="linear"
        )
        upward = self.upward(values.mean(-1)).float()[..., None].expand(-1, -1, WINDOW_STEPS)

        for layer, refine, skip in zip(self.up, self.refine, skips[1::-1], strict=False):
            values = refine(functional.silu(layer(values)) + skip)
        mix = self.up[-1](values).float()
        wave = (
            positions[:, :1] + (mix[:, 1:] * positions).sum(1, keepdim=True) + mix[:, :1] * envelope
        )
        return torch.cat([wave, cases, upward], 1), workings
