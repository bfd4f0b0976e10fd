"""Finds the single breaths in a waveform."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter
from scipy.signal import find_peaks
from scipy.special import expit

from respiration_ros.estimation.scale_space import select_scale

# A peak is as likely a breath as not if its prominence is this share of the usual depth and this
# many times the ripple. Its log-odds rise by _DEPTH_SLOPE for each factor of e beyond that.
_EVEN_ODDS_DEPTH, _EVEN_ODDS_RIPPLE, _DEPTH_SLOPE = 0.12, 3.0, 5.0
# An even rhythm adds up to this much to the log-odds of a peak in step with it, and takes as much
# from one that splits a breath. Where neighbouring intervals differ by 15%, that is halved.
_RHYTHM_LOG_ODDS, _UNEVEN = 9.0, 0.15
_CLEAR_DEPTH = 0.5  # of the usual depth, and of their neighbours; such breaths set the rhythm
_WHOLE = 0.9  # of its exhalation: an inhalation that the window has not cut
_NEGLIGIBLE = 0.05  # a probability
_EDGE_SHARE = 0.1  # of its depth: where an inhalation is taken to start, and an exhalation to end


@dataclass(frozen=True)
class Peak:
    """A rise and fall of the waveform. Times are seconds before the newest sample, so negative."""

    start: float
    middle: float  # when the inhalation was half done, which is far sharper than either end
    top: float  # 0 while the inhalation goes on
    end: float  # of the exhalation so far; or of the inhalation, if the breath is being held
    rise: float
    fall: float
    probability: float  # that it is a breath

    @property
    def is_breath(self) -> bool:
        return self.probability > 0.5


def filled(samples: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(np.isfinite(samples))
    return np.interp(np.arange(len(samples)), known, samples[known])


def find_breaths(samples: np.ndarray, sample_rate_hz: float, least: float = 0.0) -> list[Peak]:
    """Oldest first, with the doubtful ones. Inhalation is upward, and gaps are NaN.

    A swing below `least` is no breath.
    """
    scale = select_scale(filled(samples), sample_rate_hz)
    wave = scale.smooth
    # With a drop after its end, an inhalation that is still going on is a peak too.
    tops, found = find_peaks(np.r_[wave, wave.min() - 1], prominence=0.05 * scale.depth.min())
    prominences = found["prominences"]
    even_odds = (_EVEN_ODDS_DEPTH * scale.depth + _EVEN_ODDS_RIPPLE * scale.ripple)[tops]
    log_odds = _DEPTH_SLOPE * np.log(prominences / np.maximum(even_odds, least) + 1e-9)
    around = np.maximum(scale.depth[tops], maximum_filter1d(prominences, 3))
    clear = tops[(log_odds > 0) & (prominences > _CLEAR_DEPTH * around) & (tops < len(wave) - 1)]
    log_odds += _RHYTHM_LOG_ODDS * _rhythm_fit(tops, clear)
    probabilities = expit(log_odds) * (prominences > least)

    # A doubtful peak splits no breath, but the breaths on either side bound it.
    kept = probabilities > _NEGLIGIBLE
    tops, probabilities = tops[kept], probabilities[kept]
    befores, afters = _neighbours(tops, tops[probabilities > 0.5], 0, len(wave))
    peaks = [
        _measured(wave, before, top, after, sample_rate_hz, float(probability))
        for before, top, after, probability in zip(
            befores, tops, afters, probabilities, strict=True
        )
    ]
    return _with_whole_ends(peaks, begins_rising=bool(peaks) and wave[: tops[0]].argmin() == 0)


def _with_whole_ends(peaks: list[Peak], *, begins_rising: bool) -> list[Peak]:
    """An inhalation that the window cuts is taken to be like its neighbour."""
    if begins_rising and peaks[0].rise < _WHOLE * peaks[0].fall:
        cut = peaks.pop(0)
        for whole in [peak for peak in peaks if peak.is_breath and peak.top < 0][:1]:
            start, middle = (cut.top - whole.top + at for at in (whole.start, whole.middle))
            peaks.insert(0, replace(cut, start=start, middle=middle, rise=cut.fall))
    if len(peaks) > 1 and (cut := peaks[-1]).top == 0:
        missing = min(max(peaks[-2].rise / cut.rise - 1, 0), 3)
        peaks[-1] = replace(cut, middle=cut.middle * (1 - missing))
    return peaks


def _neighbours(
    tops: np.ndarray, among: np.ndarray, first: float, last: float
) -> tuple[np.ndarray, np.ndarray]:
    """For each top, the nearest other one before it and after it; or else `first` and `last`."""
    bounds = np.concatenate([[first], among, [last]])
    return bounds[among.searchsorted(tops)], bounds[among.searchsorted(tops, "right") + 1]


def _rhythm_fit(tops: np.ndarray, clear: np.ndarray) -> np.ndarray:
    """From -1, for a peak that splits a usual interval of the `clear` ones, to 1 if in step."""
    if len(clear) < 3:
        return np.zeros(len(tops))
    logs = np.log(np.diff(clear))
    usual = median_filter(logs, 7, mode="mirror")
    regularity = 1 / (1 + (np.median(np.abs(np.diff(logs))) / _UNEVEN) ** 2)
    usual = np.exp(np.interp(tops, (clear[1:] + clear[:-1]) / 2, usual))
    before, after = _neighbours(tops, clear, -np.inf, np.inf)
    nearest = np.minimum(tops - before, after - tops)
    return np.asarray(regularity * np.interp(nearest / usual, (0.5, 0.85), (-1, 1)))


def _measured(
    wave: np.ndarray, before: int, top: int, after: int, sample_rate_hz: float, probability: float
) -> Peak:
    """The peak at sample `top`, between those at `before` and `after`."""
    # How far the wave has dropped from the top at most, going back and going forward.
    back = np.maximum.accumulate(wave[top] - wave[before : top + 1][::-1])
    ahead = np.maximum.accumulate(wave[top] - wave[top : after + 1])
    rise, fall = float(back[-1]), float(ahead[-1])
    is_held = fall < _EDGE_SHARE * rise
    samples = (
        -_crossing(back, (1 - _EDGE_SHARE) * rise),
        -_crossing(back, rise / 2),
        0.0,
        -_crossing(back, _EDGE_SHARE * rise)
        if is_held
        else _crossing(ahead, (1 - _EDGE_SHARE) * fall),
    )
    start, middle, peak, end = ((int(top) + 1 - len(wave) + at) / sample_rate_hz for at in samples)
    return Peak(start, middle, peak, end, rise, fall, probability)


def _crossing(rising: np.ndarray, level: float) -> float:
    """Where these values reach the level, between two samples."""
    if not (at := int(rising.searchsorted(level))):
        return 0.0
    below, above = rising[at - 1 : at + 1].tolist()
    return float(at - (above - level) / (above - below))
