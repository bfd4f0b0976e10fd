"""Gives each of the network's windows a scale and a sign that last from one to the next."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.numerics.ramp import ramp
from respiration_ros.waveform.inference import Inference

# A window serves as the reference for this long, since each change of reference adds some error.
_REFERENCE_SAMPLES = 100
_UNSETTLED_SAMPLES = 15  # at a window's new end, which are left out of a match
_MIN_VISIBLE_SAMPLES = 20
_SAME_WAVE_CORRELATION = 0.6
_CLEARLY_VISIBLE = 0.8  # a probability
_CALIBRATION_WINDOWS = 5.0  # the units are a running mean over this many windows
# Windows are matched by their differences over this many samples, which leave out drift and do not
# depend on where a window ends.
_DIFFERENCE_SAMPLES = 5
# The log-odds that the waveform is upright are summed over the windows. It is turned over when they
# fall below this much per sample, which is -19 for a full window.
_FLIP_LOG_ODDS_PER_SAMPLE = 0.06
_MAX_LOG_ODDS = 30.0


@dataclass(frozen=True, eq=False)
class _Window:
    end: int  # the number of samples from time 0
    differences: np.ndarray
    weight: np.ndarray


class Scaler:
    """Scales each window to match an earlier one, the reference, where the two overlap.

    After a long hold or gap they share no breaths. The scale then comes from the size of the motion
    in pixels, or of the heat, by units that were calibrated on the earlier windows.
    """

    def __init__(self) -> None:
        self._reference = _Window(0, np.empty(0), np.empty(0))
        # The scaled waveform's units per pixel of motion, and per unit of heat.
        self._units = {"motion": 1.0, "heat": 1.0}
        self._calibration_weight = 0.0
        self._log_odds = 0.0

    def scale(self, inference: Inference, end: int, agreement: float) -> tuple[float, bool]:
        """Returns the factor for this window, and whether the waveform so far is upside down.

        The window ends at sample `end`, and `agreement` is its correlation with that waveform.
        """
        window, flipped = _window_of(inference, end), False
        gains = {"motion": inference.motion.gain, "heat": inference.heat.gain}
        if (scale := _matching_factor(window, self._reference)) is None:
            agrees = abs(agreement) > _SAME_WAVE_CORRELATION / 2
            sign = agreement if agrees else inference.upright_log_odds
            kind = "heat" if inference.is_by_heat else "motion"
            scale = float(np.copysign(self._units[kind] * gains[kind], sign))
            if becomes_reference := window.weight.sum() >= _MIN_VISIBLE_SAMPLES:
                self._log_odds = 0.0
        else:
            vote = np.clip(np.sign(scale) * inference.upright_log_odds, -2, 2)
            self._log_odds = min(self._log_odds + vote, _MAX_LOG_ODDS)
            if flipped := bool(self._log_odds < -_FLIP_LOG_ODDS_PER_SAMPLE * len(inference.wave)):
                scale, self._log_odds = -scale, -self._log_odds
            max_age = min(_REFERENCE_SAMPLES, len(self._reference.differences) // 3)
            becomes_reference = flipped or end - self._reference.end >= max_age
        if becomes_reference:
            self._reference = _Window(end, scale * window.differences, window.weight)
        self._calibrate(abs(scale), gains, float(inference.probabilities.visible.mean()))
        return scale, flipped

    def _calibrate(self, scale: float, gains: dict[str, float], mean_visible: float) -> None:
        """Updates both units, since the next window may show the other kind of signal."""
        weight = ramp(mean_visible, 0.5, 0.9) + 1e-4
        self._calibration_weight = min(self._calibration_weight + weight, _CALIBRATION_WINDOWS)
        for kind, gain in gains.items():
            if gain and scale:
                ratio = scale / (self._units[kind] * gain)
                self._units[kind] *= ratio ** (weight / self._calibration_weight)


def _window_of(inference: Inference, end: int) -> _Window:
    wave = inference.wave
    differences = wave - np.pad(wave, (_DIFFERENCE_SAMPLES, 0), "edge")[:-_DIFFERENCE_SAMPLES]
    is_settled = np.arange(len(wave))[::-1] >= _UNSETTLED_SAMPLES
    is_settled[:_DIFFERENCE_SAMPLES] = False
    return _Window(end, differences, inference.probabilities.visible**2 * is_settled)


def _matching_factor(window: _Window, reference: _Window) -> float | None:
    """Returns the factor that gives the window the reference's size and sign.

    It is None if the two share no breaths.
    """
    until = len(window.differences) - (window.end - reference.end)
    count = min(until, len(reference.differences))
    if window.end < reference.end or count <= 0:
        return None
    own, other = window.differences[until - count : until], reference.differences[-count:]
    weight = np.minimum(window.weight[until - count : until], reference.weight[-count:])
    covariance, own_power, other_power = weight @ (own * other), weight @ own**2, weight @ other**2
    are_alike = covariance**2 > _SAME_WAVE_CORRELATION**2 * own_power * other_power
    # Two clear windows match without correlating, since heat and motion show the same breaths a
    # quarter of a cycle apart.
    are_clear = (weight > _CLEARLY_VISIBLE**2).sum() >= _MIN_VISIBLE_SAMPLES and own_power > 0
    if weight.sum() < _MIN_VISIBLE_SAMPLES or not (are_alike or are_clear):
        return None
    return float(np.copysign(np.sqrt(other_power / own_power), covariance))
