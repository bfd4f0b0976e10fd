"""Gives each of the network's windows a scale and a sign that last from one to the next."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.numerics.ramp import ramp
from respiration_ros.waveform.reading import Reading

_ANCHOR_STEPS = 100  # between anchors; each link of the chain adds a little error
_UNSETTLED_STEPS = 15  # at a window's new end
_LEAST_SEEN_STEPS, _SAME_WAVE = 20, 0.6  # the second is a correlation
_CLEARLY_SEEN = 0.8  # a probability
_CALIBRATED_WINDOWS = 5.0  # that the units are a mean of
_SWING_STEPS = 5  # differences over so few leave out drift, and do not depend on a window's ends
# The log-odds that the waveform is upright are summed over the windows.
_FLIP_LOG_ODDS_PER_STEP = 0.06  # it is turned over at -19, for a full window
_MAX_LOG_ODDS = 30.0


@dataclass(frozen=True, eq=False)
class _Window:
    end: int  # the number of steps from the start of time
    values: np.ndarray
    weight: np.ndarray


class Scaler:
    """Each window is scaled to match an earlier one, the anchor, where they overlap.

    After a long hold or gap nothing overlaps, and the size of the motion in pixels takes over.
    """

    def __init__(self) -> None:
        self._anchor = _Window(0, np.empty(0), np.empty(0))
        self._units = {"motion": 1.0, "heat": 1.0}  # of the waveform: a pixel, and a unit of heat
        self._calibrations = self._log_odds = 0.0

    def scale(self, reading: Reading, end: int, agreement: float) -> tuple[float, bool]:
        """The factor for the window that ends at step `end`, and whether the past is upside down.

        `agreement` is the window's correlation with the waveform so far.
        """
        settled = np.arange(len(reading.wave))[::-1] >= _UNSETTLED_STEPS
        swings = reading.wave - np.pad(reading.wave, (_SWING_STEPS, 0), "edge")[:-_SWING_STEPS]
        settled[:_SWING_STEPS] = False
        window, flipped = _Window(end, swings, reading.probabilities.visible**2 * settled), False
        gains = {"motion": reading.motion.gain, "heat": reading.heat.gain}
        if (scale := _matched(window, self._anchor)) is None:
            sign = agreement if abs(agreement) > _SAME_WAVE / 2 else reading.upward
            kind = "heat" if reading.is_by_heat else "motion"
            scale = float(np.copysign(self._units[kind] * gains[kind], sign))
            if becomes_anchor := window.weight.sum() >= _LEAST_SEEN_STEPS:
                self._log_odds = 0.0
        else:
            vote = np.clip(np.sign(scale) * reading.upward, -2, 2)
            self._log_odds = min(self._log_odds + vote, _MAX_LOG_ODDS)
            if flipped := bool(self._log_odds < -_FLIP_LOG_ODDS_PER_STEP * len(swings)):
                scale, self._log_odds = -scale, -self._log_odds
            age = end - self._anchor.end
            becomes_anchor = flipped or age >= min(_ANCHOR_STEPS, len(self._anchor.values) // 3)
        if becomes_anchor:
            self._anchor = _Window(end, scale * swings, window.weight)
        self._calibrate(abs(scale), gains, float(reading.probabilities.visible.mean()))
        return scale, flipped

    def _calibrate(self, scale: float, gains: dict[str, float], seen: float) -> None:
        """Both units from the first window on, as the next may show the other kind of signal."""
        weight = ramp(seen, 0.5, 0.9) + 1e-4
        self._calibrations = min(self._calibrations + weight, _CALIBRATED_WINDOWS)
        for kind, gain in gains.items():
            if gain and scale:
                error = scale / (self._units[kind] * gain)
                self._units[kind] *= error ** (weight / self._calibrations)


def _matched(window: _Window, anchor: _Window) -> float | None:
    """The factor that gives the window the anchor's size; None if they share no breaths."""
    until = len(window.values) - (window.end - anchor.end)
    count = min(until, len(anchor.values))
    if window.end < anchor.end or count <= 0:
        return None
    own, other = window.values[until - count : until], anchor.values[-count:]
    weight = np.minimum(window.weight[until - count : until], anchor.weight[-count:])
    shared, own_power, other_power = weight @ (own * other), weight @ own**2, weight @ other**2
    alike = shared**2 > _SAME_WAVE**2 * own_power * other_power
    # Warmth and motion show the same breaths a quarter of a cycle apart.
    both_clear = (weight > _CLEARLY_SEEN**2).sum() >= _LEAST_SEEN_STEPS and own_power > 0
    if weight.sum() < _LEAST_SEEN_STEPS or not (alike or both_clear):
        return None
    return float(np.copysign(np.sqrt(other_power / own_power), shared))
