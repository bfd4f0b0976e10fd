"""Finds the single breaths in a waveform."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks
from scipy.special import expit

from respiration_ros.estimation.scale_space import select_scale

# A peak is as likely a breath as not if its prominence is this share of the usual depth and this
# many times the ripple. Its log-odds rise by _DEPTH_SLOPE for each factor of e beyond that.
_EVEN_ODDS_DEPTH, _EVEN_ODDS_RIPPLE, _DEPTH_SLOPE = 0.12, 3.0, 5.0
# An even rhythm adds up to this much to the log-odds of a peak in step with it, and takes as much
# from one that splits a breath. Where neighbouring intervals differ by 15%, that is halved.
_RHYTHM_LOG_ODDS, _UNEVEN = 5.0, 0.15
_CLEAR, _NEGLIGIBLE = 0.85, 0.05  # probabilities
_EDGE_SHARE = 0.1  # of its depth: where an inhalation is taken to start, and an exhalation to end


@dataclass(frozen=True)
class Peak:
    """A rise and fall of the waveform. Times are seconds before the newest sample, so negative."""

    start: float
    middle: float  # when the inhalation was half done, which is far sharper than either end
    top: float  # 0 while the inhalation goes on
    end: float  # of the exhalation, as far as it has come
    rise: float
    fall: float
    probability: float  # that it is a breath

    @property
    def is_breath(self) -> bool:
        return self.probability > 0.5


def filled(samples: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(samples))
    return np.interp(np.arange(len(samples)), known, samples[known])


def find_breaths(
    samples: np.ndarray, sample_rate_hz: float, least: float = 0.0, least_period_s: float = np.nan
) -> list[Peak]:
    """Oldest first, with the doubtful ones. Inhalation is upward, and gaps are NaN.

    A swing below `least` is no breath. Panting moves as much air with shallower breaths, so that
    limit shrinks for breaths that are shorter than `least_period_s`.
    """
    scale = select_scale(filled(samples), sample_rate_hz)
    wave = scale.smooth
    # With a drop after its end, an inhalation that is still going on is a peak too.
    tops, found = find_peaks(np.r_[wave, wave.min() - 1], prominence=0.05 * scale.depth.min())
    prominences = found["prominences"]
    floor = least * np.fmin(scale.period_s[tops] / least_period_s, 1)
    even_odds = (_EVEN_ODDS_DEPTH * scale.depth + _EVEN_ODDS_RIPPLE * scale.ripple)[tops]
    log_odds = _DEPTH_SLOPE * np.log(prominences / np.maximum(even_odds, floor) + 1e-9)
    log_odds += _RHYTHM_LOG_ODDS * _rhythm_fit(tops, tops[expit(log_odds) > _CLEAR])
    probabilities = expit(log_odds) * (prominences > floor)

    # A doubtful peak splits no breath, but the breaths on either side bound it.
    bounds = np.r_[0, tops[probabilities > 0.5], len(wave) - 1]
    peaks = []
    for top, probability in zip(tops.tolist(), probabilities.tolist(), strict=True):
        if probability > _NEGLIGIBLE:
            before, after = bounds[bounds < top][-1], bounds[bounds > top].min(initial=len(wave))
            peaks.append(_measured(wave, before, top, after, sample_rate_hz, probability))
    return [peak for peak in peaks if peak.start > (1.5 - len(wave)) / sample_rate_hz]


def _rhythm_fit(tops: np.ndarray, clear: np.ndarray) -> np.ndarray:
    """From -1, for a peak that splits a usual interval of the `clear` ones, to 1 for one in step."""
    if len(clear) < 3:
        return np.zeros(len(tops))
    logs = np.log(np.diff(clear))
    usual = median_filter(logs, 7, mode="mirror")
    regularity = 1 / (1 + (np.median(np.abs(np.diff(logs))) / _UNEVEN) ** 2)
    usual = np.exp(np.interp(tops, (clear[1:] + clear[:-1]) / 2, usual))
    bounds = np.r_[-np.inf, clear, np.inf]
    before = tops - bounds[np.searchsorted(clear, tops, "left")]
    after = bounds[np.searchsorted(clear, tops, "right") + 1] - tops
    return regularity * np.interp(np.minimum(before, after) / usual, (0.45, 0.85), (-1, 1))


def _measured(
    wave: np.ndarray, before: int, top: int, after: int, sample_rate_hz: float, probability: float
) -> Peak:
    """The peak at sample `top`, between those at `before` and `after`."""
    # How far the wave has dropped from the top at most, going back and going forward.
    back, ahead = (
        np.maximum.accumulate(wave[top] - side)
        for side in (wave[before : top + 1][::-1], wave[top : after + 1])
    )
    rise, fall = float(back[-1]), float(ahead[-1])
    start, middle = top - np.interp(
        [(1 - _EDGE_SHARE) * rise, rise / 2], back, np.arange(len(back))
    )
    end = top + np.interp((1 - _EDGE_SHARE) * fall, ahead, np.arange(len(ahead)))
    times = ((np.array([start, middle, top, end]) - (len(wave) - 1)) / sample_rate_hz).tolist()
    return Peak(times[0], times[1], times[2], times[3], rise, fall, probability)
