"""The loss of Mozafari et al. 2024, for waveforms of batch x time."""

import torch

from respiration_ros.core.config.methods import MOZAFARI_RULE

_BAND_HZ = MOZAFARI_RULE.band_hz
_SATURATION_BPM = 3.0  # a larger error in the rate costs no more
_SHARPNESS = 4.0  # the soft peak is the centroid of the power spectrum raised to this power


def _band_spectrum(
    waves: torch.Tensor, rate_hz: float, size: int
) -> tuple[torch.Tensor, torch.Tensor]:
    hertz = torch.fft.rfftfreq(size, 1 / rate_hz)
    spectrum = torch.fft.rfft(waves - waves.mean(dim=1, keepdim=True), size)
    return spectrum * ((hertz >= _BAND_HZ[0]) & (hertz <= _BAND_HZ[1])), hertz


def negative_max_cross_correlation(
    predicted: torch.Tensor, target: torch.Tensor, rate_hz: float
) -> torch.Tensor:
    """Returns -1 if the waveforms are the same within the band, whatever the lag between them."""
    size = predicted.shape[1]
    first, second = (_band_spectrum(waves, rate_hz, size)[0] for waves in (predicted, target))
    norms = [torch.fft.irfft(spectrum, size).norm(dim=1) + 1e-6 for spectrum in (first, second)]
    return -(
        torch.fft.irfft(first * second.conj(), size).amax(dim=1) / (norms[0] * norms[1])
    ).mean()


def peak_bpm(waves: torch.Tensor, rate_hz: float) -> torch.Tensor:
    """Returns the rate at the highest peak of each waveform's spectrum."""
    spectrum, hertz = _band_spectrum(waves, rate_hz, 32 * waves.shape[1])
    return 60 * hertz[spectrum.abs().argmax(dim=1)]


def soft_peak_bpm(waves: torch.Tensor, rate_hz: float) -> torch.Tensor:
    """Approximates `peak_bpm` with a gradient. The more the peak stands out, the closer it is."""
    # Without a taper, the peak of a few breaths shifts with their phase.
    waves = (waves - waves.mean(dim=1, keepdim=True)) * torch.hann_window(waves.shape[1], False)
    spectrum, hertz = _band_spectrum(waves, rate_hz, 8 * waves.shape[1])
    power = spectrum.real**2 + spectrum.imag**2
    return 60 * (torch.softmax(_SHARPNESS * torch.log(power + 1e-9), dim=1) * hertz).sum(dim=1)


def frequency_difference(
    predicted: torch.Tensor, target: torch.Tensor, rate_hz: float
) -> torch.Tensor:
    """Returns the mean error in the rate, scaled and clipped to lie between 0 and 1."""
    difference = (soft_peak_bpm(predicted, rate_hz) - soft_peak_bpm(target, rate_hz)).abs()
    return (difference / _SATURATION_BPM).clamp(max=1).mean()


def paper_loss(predicted: torch.Tensor, target: torch.Tensor, rate_hz: float) -> torch.Tensor:
    return (
        negative_max_cross_correlation(predicted, target, rate_hz)
        + frequency_difference(predicted, target, rate_hz)
    ) / 2


def rmse_loss(predicted: torch.Tensor, target: torch.Tensor, rate_hz: float) -> torch.Tensor:
    """Returns the root mean square error against the standardised target."""
    target = (target - target.mean(dim=1, keepdim=True)) / (target.std(dim=1, keepdim=True) + 1e-6)
    return torch.sqrt(((predicted - target) ** 2).mean() + 1e-12)
