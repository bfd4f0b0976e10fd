"""What the network of `fused` is held to in training."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from respiration_ros.learning.fused.beamformer import Intermediates
from respiration_ros.learning.fused.layers import gaussian_smoothing
from respiration_ros.motion.traces import WINDOW_SAMPLES
from respiration_ros.waveform.regression import weighted_dct_matrix

_BEST_TRACES = 40
# The local correlation with the truth over which a waveform goes from unseen to seen.
_SEEN_CORRELATION = (0.62, 0.82)
_DRIFT, _NEARBY = gaussian_smoothing(25), gaussian_smoothing(28)
_BAND = torch.tensor(weighted_dct_matrix(WINDOW_SAMPLES).T)


def fused_loss(
    output: Tensor, intermediates: Intermediates, scene: Tensor, labels: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """The loss, the probabilities of the three cases, and what they should have been."""
    valid, breathing = scene[:, 0], labels[:, 2]
    truth = labels[:, :2]
    alive = (breathing.sum(-1) > 20).float()
    misfit, nearby, upward = _waveform_fit(output[:, 0], truth, valid * (0.1 + 0.9 * scene[:, 1]))
    seen = ((nearby - _SEEN_CORRELATION[0]) / np.ptp(_SEEN_CORRELATION)).clamp(0, 1)
    cases = torch.stack([breathing * seen, 1 - breathing, breathing * (1 - seen)], 1)
    # The newest seconds are those that are acted on.
    weight = valid * (0.5 + 2 * torch.exp(torch.linspace(-8, 0, WINDOW_SAMPLES)))
    logs = torch.log_softmax(output[:, 1:4], 1)
    loss = 2.0 * (-(cases * logs).sum(1) * weight).sum() / weight.sum()
    turned = functional.binary_cross_entropy_with_logits(output[:, 4, 0], upward, reduction="none")
    fit = torch.log(misfit + 0.04) - np.log(0.04) + 0.15 * turned * (1 - misfit.detach())
    wanted = _orthonormal(torch.diff(truth, prepend=truth[..., :1]) * valid[:, None] @ _BAND)
    fit = fit + _separation_loss(intermediates, wanted)
    loss = (
        loss + 0.6 * (fit * alive).mean() + _snr_loss(intermediates, wanted * alive[:, None, None])
    )
    return loss, logs.exp().detach(), cases


def _breath_share(spectra: Tensor, wanted: Tensor) -> Tensor:
    return ((spectra @ wanted.mT) ** 2).sum(-1).clamp(0, 1)


def _separation_loss(intermediates: Intermediates, wanted: Tensor) -> Tensor:
    """For each window: the best traces, as masked, and the candidates should be the breath."""
    traces = _breath_share(intermediates.spectra, wanted).topk(_BEST_TRACES).values.mean(-1)
    share = _breath_share(intermediates.candidates, wanted)
    chosen = (torch.softmax(intermediates.candidate_snrs, -1) * share).sum(-1)
    return 1 - traces + 0.6 * (1 - 0.4 * chosen - 0.5 * share.amax(-1) - 0.1 * share.mean(-1))


def _snr_loss(intermediates: Intermediates, wanted: Tensor) -> Tensor:
    """Every trace is a lesson in what a breath looks like, which speeds learning greatly."""
    spectra, snrs, candidates, candidate_snrs = intermediates
    traces, sums = (_breath_share(one.detach(), wanted) for one in (spectra, candidates))
    entropy = functional.binary_cross_entropy_with_logits
    return 3 * entropy(snrs, traces.expand_as(snrs)) + 0.45 * entropy(candidate_snrs, sums)


def _waveform_fit(wave: Tensor, truth: Tensor, valid: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """The unexplained share of the wave's power, its correlation with the truth around each step,
    and whether it is the right way up. Scale and drift are free, and small breaths count too."""
    valid = valid[:, None]
    both = torch.cat([wave[:, None], truth], 1)
    both = (both - (both * valid) @ _DRIFT / (valid @ _DRIFT + 1e-6)) * valid
    power = both[:, 1:2] ** 2 @ _NEARBY
    both = both * torch.rsqrt(power + 0.15 * power.mean(-1, keepdim=True) + 1e-8)
    wave, axes = both[:, :1], _orthonormal(both[:, 1:])
    wave = wave * torch.rsqrt((wave * wave).sum(-1, keepdim=True) + 1e-8)
    gains = wave @ axes.mT
    with torch.no_grad():
        fitted = gains @ axes
        shared, own, other = (
            torch.cat([wave * fitted, wave * wave, fitted * fitted], 1) @ _NEARBY
        ).unbind(1)
        nearby = shared * torch.rsqrt(own * other + 1e-16)
    return (1 - (gains * gains).sum((1, 2))).clamp(0, 1), nearby, (gains[:, 0, 0] > 0).float()


def _orthonormal(pair: Tensor) -> Tensor:
    """Gram-Schmidt on batch x 2 x steps; a second that is all zeros stays so."""
    first = functional.normalize(pair[:, :1], dim=-1)
    second = pair[:, 1:] - (pair[:, 1:] @ first.mT) * first
    return torch.cat([first, functional.normalize(second, dim=-1, eps=1e-4)], 1)
