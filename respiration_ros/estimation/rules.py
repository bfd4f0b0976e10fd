"""Each paper's own rule for the rate. Other methods have their breaths counted."""

from collections.abc import Callable
from functools import partial

import numpy as np

from respiration_ros.estimation.breaths import Stroke

# From the samples, their rate in Hz and their strokes, to breaths a minute or NaN.
Rule = Callable[[np.ndarray, float, list[Stroke]], float]


def _spectral_peak(
    seconds: float, band_hz: tuple[float, float], wave: np.ndarray, rate_hz: float, _: list[Stroke]
) -> float:
    wave = wave[-round(seconds * rate_hz) :]
    size = 1 << (32 * len(wave)).bit_length()
    power, hertz = np.abs(np.fft.rfft(wave - wave.mean(), size)), np.fft.rfftfreq(size, 1 / rate_hz)
    return 60 * float(hertz[np.argmax(power * ((hertz >= band_hz[0]) & (hertz <= band_hz[1])))])


def _autocorrelation(wave: np.ndarray, rate_hz: float, _: list[Stroke]) -> float:
    repeats = np.correlate(wave, wave, "full")[len(wave) - 1 :]
    lags = np.arange(int(rate_hz / 0.44), min(int(rate_hz / 0.15) + 1, len(wave) - 1))
    peaks = lags[(repeats[lags] > repeats[lags - 1]) & (repeats[lags] >= repeats[lags + 1])]
    if not peaks.size:
        return np.nan
    lag = peaks[repeats[peaks].argmax()]
    before, top, after = repeats[lag - 1 : lag + 2]
    return float(60 * rate_hz / (lag + (before - after) / (2 * (before - 2 * top + after))))


def _peak_to_peak(_: np.ndarray, __: float, strokes: list[Stroke]) -> float:
    """The median of the last 30 s; the paper gives each breath's own."""
    peaks = [
        stroke.end for stroke in strokes if stroke.inhaling and stroke.finished and stroke.end > -30
    ]
    return 60 / float(np.median(np.diff(peaks))) if len(peaks) > 2 else np.nan


_HWANG = partial(_spectral_peak, 17, (0.08, 1.4))
RULES: dict[str, Rule] = {
    "rqi": partial(_spectral_peak, 15, (0.1, 2.0)),
    "bpf": _peak_to_peak,
    "chest_flow": _autocorrelation,
    "mean_intensity": _HWANG,
    "median_flow": _HWANG,
    "motion_cnn": _HWANG,
    "cnn_lstm": partial(_spectral_peak, 10, (0.05, 0.7)),
}
# These report the depth of each exhalation as well as of each inhalation.
EXHALATION_DEPTH = {"bpf"}
