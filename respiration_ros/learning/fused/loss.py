"""The loss of `fused`: its three classes, its waveform, and auxiliary terms for the beamformer."""

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from respiration_ros.learning.fused.beamformer import Intermediates
from respiration_ros.learning.fused.layers import gaussian_smoothing
from respiration_ros.motion.traces import WINDOW_SAMPLES
from respiration_ros.waveform.regression import weighted_dct_matrix

_BEST_TRACES = 40  # the separation loss counts only this many, since most traces show no breath
# As the waveform's local correlation with the truth rises through this range, the target for a
# breathing subject goes from obscured to visible.
_VISIBLE_CORRELATION = (0.62, 0.82)
_MIN_BREATHING_SAMPLES = 20  # a window needs more than this for its waveform to be judged
_DRIFT_SMOOTHER = gaussian_smoothing(25)
_LOCAL_MEAN = gaussian_smoothing(28)
_DCT = torch.tensor(weighted_dct_matrix(WINDOW_SAMPLES).T)


def fused_loss(
    output: Tensor, intermediates: Intermediates, scene: Tensor, labels: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """Returns the loss, the predicted probabilities and their targets.

    `output` and `intermediates` come from `FusedNetwork.with_intermediates`, and `scene` is its
    third input. `labels` is batch x 3 x samples: volume, warmth and breathing. The probabilities
    and their targets are batch x 3 x samples: visible, absent and obscured.
    """
    valid, has_frames = scene[:, 0], scene[:, 1]
    truth, breathing = labels[:, :2], labels[:, 2]
    breathes = (breathing.sum(-1) > _MIN_BREATHING_SAMPLES).float()
    unexplained, correlation, upward = _waveform_fit(
        output[:, 0], truth, valid * (0.1 + 0.9 * has_frames)
    )

    # Breathing counts as visible only where the network's own waveform follows it.
    visible = ((correlation - _VISIBLE_CORRELATION[0]) / np.ptp(_VISIBLE_CORRELATION)).clamp(0, 1)
    targets = torch.stack([breathing * visible, 1 - breathing, breathing * (1 - visible)], 1)
    # The newest seconds weigh most, because decisions are based on them.
    weight = valid * (0.5 + 2 * torch.exp(torch.linspace(-8, 0, WINDOW_SAMPLES)))
    log_probabilities = torch.log_softmax(output[:, 1:4], 1)
    class_loss = 2.0 * (-(targets * log_probabilities).sum(1) * weight).sum() / weight.sum()

    polarity_loss = functional.binary_cross_entropy_with_logits(
        output[:, 4, 0], upward, reduction="none"
    )
    waveform_loss = (
        torch.log(unexplained + 0.04)
        - np.log(0.04)
        + 0.15 * polarity_loss * (1 - unexplained.detach())
    )
    true_increments = torch.diff(truth, prepend=truth[..., :1]) * valid[:, None]
    true_spectra = _orthonormal(true_increments @ _DCT)
    waveform_loss = waveform_loss + _separation_loss(intermediates, true_spectra)
    loss = (
        class_loss
        + 0.6 * (waveform_loss * breathes).mean()
        + _snr_loss(intermediates, true_spectra * breathes[:, None, None])
    )
    return loss, log_probabilities.exp().detach(), targets


def _breath_share(spectra: Tensor, true_spectra: Tensor) -> Tensor:
    """Returns the share of each spectrum's power that the true volume and warmth explain."""
    return ((spectra @ true_spectra.mT) ** 2).sum(-1).clamp(0, 1)


def _separation_loss(intermediates: Intermediates, true_spectra: Tensor) -> Tensor:
    """Returns each window's loss, which is low if the best traces and the candidates are breath."""
    best_traces = (
        _breath_share(intermediates.spectra, true_spectra).topk(_BEST_TRACES).values.mean(-1)
    )
    share = _breath_share(intermediates.candidates, true_spectra)
    chosen = (torch.softmax(intermediates.candidate_snrs, -1) * share).sum(-1)
    return 1 - best_traces + 0.6 * (1 - 0.4 * chosen - 0.5 * share.amax(-1) - 0.1 * share.mean(-1))


def _snr_loss(intermediates: Intermediates, true_spectra: Tensor) -> Tensor:
    """Scores the beamformer's estimates of how much of each trace and candidate is breath.

    Every trace thereby becomes a labelled example, which speeds learning greatly.
    """
    spectra, snrs, candidates, candidate_snrs = intermediates
    trace_shares, candidate_shares = (
        _breath_share(values.detach(), true_spectra) for values in (spectra, candidates)
    )
    entropy = functional.binary_cross_entropy_with_logits
    return 3 * entropy(snrs, trace_shares.expand_as(snrs)) + 0.45 * entropy(
        candidate_snrs, candidate_shares
    )


def _waveform_fit(wave: Tensor, truth: Tensor, valid: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """Fits the waveform with a mix of the true volume and warmth, ignoring scale and drift.

    It returns the unexplained share of the waveform's power, its correlation with the fit around
    each sample, and 1 if it rises with the volume or else 0. The signals are divided by the
    volume's local amplitude first, so that small breaths count too.
    """
    valid = valid[:, None]
    signals = torch.cat([wave[:, None], truth], 1)
    signals = (
        signals - (signals * valid) @ _DRIFT_SMOOTHER / (valid @ _DRIFT_SMOOTHER + 1e-6)
    ) * valid
    power = signals[:, 1:2] ** 2 @ _LOCAL_MEAN
    signals = signals * torch.rsqrt(power + 0.15 * power.mean(-1, keepdim=True) + 1e-8)
    wave, basis = signals[:, :1], _orthonormal(signals[:, 1:])
    wave = wave * torch.rsqrt((wave * wave).sum(-1, keepdim=True) + 1e-8)
    gains = wave @ basis.mT
    with torch.no_grad():
        fitted = gains @ basis
        covariance, wave_power, fitted_power = (
            torch.cat([wave * fitted, wave * wave, fitted * fitted], 1) @ _LOCAL_MEAN
        ).unbind(1)
        correlation = covariance * torch.rsqrt(wave_power * fitted_power + 1e-16)
    return (1 - (gains * gains).sum((1, 2))).clamp(0, 1), correlation, (gains[:, 0, 0] > 0).float()


def _orthonormal(pair: Tensor) -> Tensor:
    """Applies Gram-Schmidt to batch x 2 x n. A second vector that is all zeros stays so."""
    first = functional.normalize(pair[:, :1], dim=-1)
    second = pair[:, 1:] - (pair[:, 1:] @ first.mT) * first
    return torch.cat([first, functional.normalize(second, dim=-1, eps=1e-4)], 1)
