"""The part of the network of `fused` that picks and weighs the rows."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from respiration_ros.motion.traces import WINDOW_STEPS
from respiration_ros.waveform.explain import weighted_dct_matrix
from respiration_ros.waveform.inputs import FITS, ROW_FEATURES, VIEWS

GATE_WIDTH, WIDTH = 24, 64
_BANDS = 16
_GUESSES, SUMS = 5, 5


class Workings(NamedTuple):
    """What training also holds to the truth, round by round. Views of rows are in one axis."""

    spectra: Tensor  # batch x views x frequencies, of length 1
    promises: list[Tensor]  # batch x views: the logit of the share of each that is breath
    guesses: list[Tensor]  # batch x guesses x frequencies, of length 1
    merits: list[Tensor]  # batch x guesses: as promises


def mlp(inputs: int, outputs: int, width: int = WIDTH) -> nn.Module:
    return nn.Sequential(nn.Linear(inputs, width), nn.SiLU(), nn.Linear(width, outputs))


def _unit(values: Tensor) -> Tensor:
    return values * torch.rsqrt((values * values).sum(-1, keepdim=True) + 1e-6)


class Exchange(nn.Module):
    """Lets each row learn of the others, through their mean and their maximum."""

    def __init__(self, news: int) -> None:
        super().__init__()
        self.own, self.shared = mlp(WIDTH + news, WIDTH), mlp(2 * WIDTH, WIDTH)
        self.mixed, self.norm = mlp(WIDTH, WIDTH), nn.LayerNorm(WIDTH)

    def forward(self, state: Tensor, news: Tensor) -> Tensor:
        state = state + self.own(torch.cat([state, news], -1))
        shared = self.shared(torch.cat([state.mean(1), state.amax(1)], -1))
        return self.norm(state + self.mixed(state + shared[:, None]))


class Combiner(nn.Module):
    """Finds the rows that share a breath, by power iteration with learnt weights."""

    def __init__(self) -> None:
        super().__init__()
        band = torch.tensor(weighted_dct_matrix(WINDOW_STEPS))
        places = np.sqrt(np.linspace(0.01, 1, len(band)))[:, None] * _BANDS - 0.5
        bands = np.maximum(0, 1 - np.abs(places.clip(0, _BANDS - 1) - np.arange(_BANDS)))
        self.register_buffer("band", band.T.contiguous(), persistent=False)
        self.register_buffer("bands", torch.tensor(bands, dtype=torch.float32), persistent=False)
        described = VIEWS * (_BANDS + 2 + FITS.stop - FITS.start)
        self.first = nn.Linear(ROW_FEATURES + 2 * GATE_WIDTH + described, WIDTH)
        self.exchanges = nn.ModuleList(
            Exchange(news) for news in (2 * WIDTH + 2, VIEWS * (_GUESSES + 1), 3 * VIEWS)
        )
        self.opening = mlp(WIDTH, WIDTH)
        self.promise = nn.ModuleList(nn.Linear(WIDTH, VIEWS) for _ in range(3))
        self.attention = nn.ModuleList(nn.Linear(WIDTH, VIEWS * _GUESSES) for _ in range(2))
        self.merit = nn.ModuleList(mlp(WIDTH + _BANDS + 4, 1) for _ in range(2))
        self.weights = nn.Linear(WIDTH, VIEWS * SUMS)

    band: Tensor
    bands: Tensor

    def forward(
        self, gated: Tensor, features: Tensor, course: Tensor
    ) -> tuple[Tensor, Tensor, Tensor, Workings]:
        """Each sum's weights for the rows' views; each view's correlation with the best guess;
        the rows' states; and what training needs."""
        spectra = (gated @ self.band).float()
        total = (spectra * spectra).sum(-1, keepdim=True) + 1e-3
        spectra = spectra * torch.rsqrt(total)
        absent = -30 * (total.flatten(1)[:, None] < 2e-3)
        state = self._described(spectra.detach(), total.detach(), features, course)
        spectra = spectra.flatten(1, 2)

        workings = Workings(spectra, [], [], [])
        for number, exchange in enumerate(self.exchanges[1:]):
            promise = self._by_view(self.promise[number](state))
            scores = 2 * (promise + self._by_view(self.attention[number](state))) + absent
            guesses, alike, merits = self._guessed(
                spectra, scores, promise, state, self.merit[number]
            )
            workings.promises.append(promise[:, 0])
            workings.guesses.append(guesses)
            workings.merits.append(merits)
            best = functional.one_hot(merits.argmax(1), _GUESSES).float()[:, None]
            leading = (best @ alike).float()[:, 0].unflatten(1, (-1, VIEWS))
            if number == 0:
                others = (alike * alike).transpose(1, 2).reshape(*leading.shape[:2], -1)
                state = exchange(state, 2 * torch.cat([others, leading**2], -1))
            else:
                news = [leading, leading**2, -0.5 * torch.log(1.02 - leading**2)]
                state = exchange(state, 2 * torch.cat(news, -1))

        promise = self._by_view(self.promise[-1](state))
        workings.promises.append(promise[:, 0])
        scores, leading = self._by_view(self.weights(state)), leading.flatten(1)[:, None]
        # Two sums share no row, so that their agreement is evidence; the last may subtract.
        odd = torch.arange(scores.shape[-1]) // VIEWS % 2
        halves = -30.0 * torch.stack([0 * odd, odd, 1 - odd, 0 * odd])
        shares = torch.softmax(promise + 2 * scores[:, :-1] + halves + absent, -1)
        weights = torch.cat([shares, 0.02 * scores[:, -1:]], 1) * leading
        return weights * torch.rsqrt(total.flatten(1) / 300)[:, None], leading, state, workings

    def _described(
        self, spectra: Tensor, total: Tensor, features: Tensor, course: Tensor
    ) -> Tensor:
        """Each row's state, from its own spectrum and from the rows that move as it does."""
        power = spectra * spectra
        peaked = (power * power).sum(-1, keepdim=True)
        own = torch.log(torch.cat([power @ self.bands, peaked, total / 500], -1) + 0.003) / 2 + 1
        with_fits = (spectra.flatten(1, 2) @ spectra[:, FITS, 0].transpose(1, 2)).unflatten(
            1, (-1, VIEWS)
        )
        described = torch.cat([own, 2 * with_fits.abs()], -1).flatten(2)
        state = self.first(torch.cat([features, course, described], -1))
        state = state + self.opening(state)
        news = []
        for view in (0, 1):
            kinship = (spectra[:, :, view] @ spectra[:, :, view].transpose(1, 2)).square().square()
            kin = kinship.sum(-1, keepdim=True) + 0.1
            news += [kinship @ state / kin, torch.log(kin) / 2]
        return self.exchanges[0](state, torch.cat(news, -1))

    @staticmethod
    def _by_view(values: Tensor) -> Tensor:
        """Batch x rows x (views x n), as batch x n x (rows x views)."""
        return values.float().unflatten(-1, (VIEWS, -1)).flatten(1, 2).transpose(1, 2)

    def _guessed(
        self, spectra: Tensor, scores: Tensor, promise: Tensor, state: Tensor, merit: nn.Module
    ) -> tuple[Tensor, Tensor, Tensor]:
        attention = torch.softmax(scores, -1)
        first = functional.one_hot(scores.argmax(-1), scores.shape[-1]).float()
        guesses, across = first @ spectra, spectra.transpose(1, 2)
        for _ in range(2):
            guesses = _unit(((attention * (guesses @ across)) @ spectra).float() * 100)
        alike = (guesses @ across).float()
        support = attention * alike * alike
        agreed = support.sum(-1, keepdim=True) + 1e-6
        about = (support / agreed).unflatten(-1, (-1, VIEWS)).sum(-1) @ state
        promised = (support * torch.sigmoid(promise.detach())).sum(-1, keepdim=True) / agreed
        power = guesses * guesses
        peaked, breadth = (power * power).sum(-1, keepdim=True), (alike**2).mean(-1, keepdim=True)
        described = torch.log(
            torch.cat([power @ self.bands, peaked, agreed, breadth, promised], -1) + 0.003
        )
        return guesses, alike, merit(torch.cat([about, described / 2 + 1], -1))[..., 0].float()
