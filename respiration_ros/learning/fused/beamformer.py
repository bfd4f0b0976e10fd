"""The beamformer of `fused`. It finds the channels that share a breath, and weights them.

Each channel comes in four variants, and in this module a trace is one variant of one channel. As in
a microphone array, the steering vector is a principal eigenvector of the traces' weighted
covariance, and a beam is a weighted sum of the traces.
"""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from respiration_ros.learning.fused.layers import WIDTH, TransformAverageConcatenate, mlp
from respiration_ros.learning.fused.masking import PATCH_WIDTH
from respiration_ros.motion.traces import WINDOW_SAMPLES
from respiration_ros.waveform.inputs import CHANNEL_FEATURES, FITS, VARIANTS
from respiration_ros.waveform.regression import weighted_dct_matrix

BEAMS = 5
_CANDIDATES = 5  # steering vectors, of which the one with the best score is used
_POWER_ITERATIONS = 2
_BANDS = 16
_EXCLUDED_LOGIT = -30.0  # added to a logit, this takes its trace out of a softmax
_RECENT_PATCHES = 12


class Intermediates(NamedTuple):
    """The inner values that the auxiliary losses compare with the truth. Spectra have norm 1."""

    spectra: Tensor  # batch x traces x frequencies
    # This is 2 x batch x traces: the logit of the share of each trace's power that is breath, as
    # estimated before and after the candidates are known.
    snrs: Tensor
    candidates: Tensor  # batch x candidates x frequencies
    candidate_snrs: Tensor  # batch x candidates


class Beams(NamedTuple):
    """The weights that form the beams, and what the beamformer found on the way to them."""

    weights: Tensor  # batch x BEAMS x traces
    steering: Tensor  # batch x 1 x traces: each trace's correlation with the best candidate
    embedding: Tensor  # batch x channels x WIDTH
    intermediates: Intermediates


class Beamformer(nn.Module):
    """Computes the weights of BEAMS beams from the spectra of the masked traces."""

    dct: Tensor
    filter_bank: Tensor

    def __init__(self) -> None:
        super().__init__()
        dct = torch.tensor(weighted_dct_matrix(WINDOW_SAMPLES).T.copy())
        self.register_buffer("dct", dct, persistent=False)
        self.register_buffer("filter_bank", _triangular_filters(dct.shape[1]), persistent=False)
        spectral = VARIANTS * (_BANDS + 2 + FITS.stop - FITS.start)
        self.embed = mlp(CHANNEL_FEATURES + 2 * PATCH_WIDTH + spectral, WIDTH)
        self.among_channels = TransformAverageConcatenate(2 * WIDTH + 2)
        self.with_candidates = TransformAverageConcatenate(VARIANTS * (_CANDIDATES + 2))
        self.early_snr, self.late_snr = nn.Linear(WIDTH, VARIANTS), nn.Linear(WIDTH, VARIANTS)
        self.attention = nn.Linear(WIDTH, VARIANTS * _CANDIDATES)
        self.candidate_snr = mlp(WIDTH + _BANDS + 4, 1)
        self.weights = nn.Linear(WIDTH, VARIANTS * BEAMS)

    def forward(self, masked: Tensor, features: Tensor, patches: Tensor) -> Beams:
        """`masked` is batch x channels x variants x samples, and `patches` come with the mask."""
        spectra = masked @ self.dct
        power = (spectra * spectra).sum(-1, keepdim=True) + 1e-3
        spectra = spectra * torch.rsqrt(power)
        embedding = self._channel_embeddings(spectra.detach(), power.detach(), features, patches)
        spectra, power = spectra.flatten(1, 2), power.flatten(1)[:, None]
        silent = _EXCLUDED_LOGIT * (power < 2e-3)

        early_snr = _by_trace(self.early_snr(embedding))
        logits = 2 * (early_snr + _by_trace(self.attention(embedding))) + silent
        candidates, correlations, scores = self._candidates(spectra, logits, early_snr, embedding)
        steering = functional.one_hot(scores.argmax(1), _CANDIDATES).float()[:, None] @ correlations
        agreement = torch.cat([correlations**2, steering, -0.5 * torch.log(1.02 - steering**2)], 1)
        embedding = self.with_candidates(embedding, 2 * _by_channel(agreement))

        late_snr, logits = _by_trace(self.late_snr(embedding)), _by_trace(self.weights(embedding))
        # The second beam uses only the even channels and the third only the odd ones, so their
        # agreement is evidence of a real signal. The last beam skips the softmax, so it can
        # subtract.
        is_odd_channel = torch.arange(logits.shape[-1]) // VARIANTS % 2
        halves = _EXCLUDED_LOGIT * torch.stack(
            [0 * is_odd_channel, is_odd_channel, 1 - is_odd_channel, 0 * is_odd_channel]
        )
        shares = torch.softmax(late_snr + 2 * logits[:, :-1] + halves + silent, -1)
        weights = torch.cat([shares, 0.02 * logits[:, -1:]], 1) * steering
        snrs = torch.stack([early_snr[:, 0], late_snr[:, 0]])
        intermediates = Intermediates(spectra, snrs, candidates, scores)
        return Beams(weights * torch.rsqrt(power / 300), steering, embedding, intermediates)

    def _channel_embeddings(
        self, spectra: Tensor, power: Tensor, features: Tensor, patches: Tensor
    ) -> Tensor:
        """Embeds each channel from its spectra, and by graph convolution over coherent channels."""
        fit_correlations = spectra.flatten(1, 2) @ spectra[:, FITS, 0].transpose(1, 2)
        spectral = [
            self._spectral_features(spectra, power / 500),
            2 * fit_correlations.abs().unflatten(1, (-1, VARIANTS)),
        ]
        pooled = [patches.mean(2), patches[:, :, -_RECENT_PATCHES:].mean(2)]
        embedding = self.embed(
            torch.cat([features, *pooled, torch.cat(spectral, -1).flatten(2)], -1)
        )
        neighbours = []
        for variant in (0, 1):
            adjacency = (
                (spectra[:, :, variant] @ spectra[:, :, variant].transpose(1, 2)).square().square()
            )
            degree = adjacency.sum(-1, keepdim=True) + 0.1
            neighbours += [adjacency @ embedding / degree, torch.log(degree) / 2]
        return self.among_channels(embedding, torch.cat(neighbours, -1))

    def _candidates(
        self, spectra: Tensor, logits: Tensor, snr: Tensor, embedding: Tensor
    ) -> tuple[Tensor, Tensor, Tensor]:
        """Finds one candidate for each head of attention over the traces, by power iteration.

        It returns the candidates' spectra, each trace's correlation with them, and their scores.
        """
        attention, transposed = torch.softmax(logits, -1), spectra.transpose(1, 2)
        candidates = functional.one_hot(logits.argmax(-1), logits.shape[-1]).float() @ spectra
        for _ in range(_POWER_ITERATIONS):
            candidates = (attention * (candidates @ transposed)) @ spectra
            candidates = candidates * torch.rsqrt(candidates.square().sum(-1, keepdim=True) + 1e-10)
        correlations = candidates @ transposed
        support = attention * correlations**2
        eigenvalue = support.sum(-1, keepdim=True) + 1e-6
        support = support / eigenvalue
        expected_snr = (support * torch.sigmoid(snr.detach())).sum(-1, keepdim=True)
        breadth = (correlations**2).mean(-1, keepdim=True)
        spectral = self._spectral_features(
            candidates, torch.cat([eigenvalue, breadth, expected_snr], -1)
        )
        support_embedding = support.unflatten(-1, (-1, VARIANTS)).sum(-1) @ embedding
        scores = self.candidate_snr(torch.cat([support_embedding, spectral], -1))[..., 0]
        return candidates, correlations, scores

    def _spectral_features(self, spectra: Tensor, others: Tensor) -> Tensor:
        """Returns the logarithms of the band energies, the spectrum's peakedness and `others`."""
        power = spectra * spectra
        peakedness = (power * power).sum(-1, keepdim=True)
        values = torch.cat([power @ self.filter_bank, peakedness, others], -1)
        return torch.log(values + 0.003) / 2 + 1


def _triangular_filters(frequencies: int) -> Tensor:
    """Returns a filter bank (frequencies x bands) whose bands are narrower at low frequencies."""
    positions = np.sqrt(np.linspace(0.01, 1, frequencies))[:, None] * _BANDS - 0.5
    gains = np.maximum(0, 1 - np.abs(positions.clip(0, _BANDS - 1) - np.arange(_BANDS)))
    return torch.tensor(gains, dtype=torch.float32)


def _by_trace(values: Tensor) -> Tensor:
    """Reshapes batch x channels x (variants x n) to batch x n x traces."""
    return values.unflatten(-1, (VARIANTS, -1)).flatten(1, 2).transpose(1, 2)


def _by_channel(values: Tensor) -> Tensor:
    """Reshapes batch x n x traces to batch x channels x (variants x n)."""
    return values.transpose(1, 2).unflatten(1, (-1, VARIANTS)).flatten(2)
