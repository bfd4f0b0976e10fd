"""The rate, and how far to trust it, from a list of breaths."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import erf, sqrt
from statistics import median

import numpy as np
from scipy.special import expit

from respiration_ros.estimation.breaths import Peak

_RATES_BPM = (4.5, 85.0)
_HORIZON_S = 30.0
_SLOW_S = 4.5  # of an interval; waiting for two such would delay the first rate
_LONGEST_REST_S = 9.0  # anything longer is a hold, after which the count starts anew
_GAP_SHARE = 0.4  # of the usual interval; a longer gap in the waveform may hide a breath
# A change of pace is as likely as not at these t-scores, and is at least this large in the
# intervals' logarithm. One that has not lasted yet must be a leap.
_DRIFT_T_SCORE, _LEAST_DRIFT, _LASTED_S = 3.2, 0.2, 12.0
_LEAP_T_SCORE, _LEAST_LEAP = 5.0, 0.55
_REACH = 0.8  # of the tolerance
_LEAST_SCATTER = 0.03  # of the intervals' logarithms
_PRIOR_INTERVALS = 5  # the scatter of the whole span counts as that of so many more intervals
# The variance of the count: for a breath at even odds, and for intervals that vary by 100%.
_DOUBT_VARIANCE, _EDGE_VARIANCE = 0.5, 4.0
_TOLERANCE_BPM, _TOLERANCE_SHARE = 2.0, 0.1  # within which the scoreboard calls a rate right
_SETTLED_S = 15.0  # a rhythm that has lasted for less may yet be something else


@dataclass(frozen=True)
class Rate:
    bpm: float
    confidence: float  # the probability that it is within the tolerance


def count_rate(peaks: Sequence[Peak], unmeasured: np.ndarray, sample_rate_hz: float) -> Rate | None:
    """60 over the mean interval of the last 30 s, or since the pace changed; None with too few.

    `unmeasured` marks the gaps in the waveform, and ends with it.
    """
    starts, intervals = _intervals(peaks, unmeasured, sample_rate_hz)
    if not len(intervals) or (len(intervals) == 1 and not _is_enough(intervals[0], peaks)):
        return None
    split, p_change = _change_of_pace(np.log(intervals))
    first = split if p_change > 0.5 else 0
    counted = intervals[first:]
    # The expected rate, over the whole span or since the change, and near the likelier of them.
    rates = 60 / np.array([intervals.mean(), intervals[split:].mean()])
    chances, likelier = np.array([1 - p_change, p_change]), 60 / counted.mean()
    reach = _REACH * tolerance_bpm(likelier)
    bpm = float(np.clip(rates @ chances, likelier - reach, likelier + reach))
    if not _RATES_BPM[0] <= bpm <= _RATES_BPM[1]:
        return None

    # Each doubtful breath may be one too many or one too few, and so may each end of the span.
    doubt = sum(4 * p.probability * (1 - p.probability) for p in peaks if p.middle > starts[first])
    unevenness = float(counted.var() / counted.mean() ** 2) + _LEAST_SCATTER**2
    error_bpm = bpm * sqrt(_DOUBT_VARIANCE * doubt + _EDGE_VARIANCE * unevenness) / len(counted)
    confidence = erf(tolerance_bpm(bpm) / error_bpm / sqrt(2))
    confidence *= float((np.abs(rates - bpm) < tolerance_bpm(bpm)) @ chances) ** 2
    return Rate(bpm, confidence * min(1.0, 0.5 + 0.5 * float(counted.sum()) / _SETTLED_S))


def since_hold(breaths: list[Peak]) -> list[Peak]:
    after_holds = [
        number
        for number, (earlier, later) in enumerate(pairwise(breaths), 1)
        if later.start - earlier.end > _LONGEST_REST_S
    ]
    return breaths[max(after_holds, default=0) :]


def tolerance_bpm(bpm: float) -> float:
    return max(_TOLERANCE_BPM, _TOLERANCE_SHARE * bpm)


def _is_enough(interval_s: float, peaks: Sequence[Peak]) -> bool:
    """One interval gives a rate if it is slow, or if it takes up the pace from before a hold."""
    earlier = np.diff([peak.middle for peak in peaks if peak.is_breath][:-2]).tolist()
    resumes = bool(earlier) and abs(np.log(interval_s / median(earlier))) < _LEAST_DRIFT
    return peaks[-1].top < 0 and (resumes or interval_s > _SLOW_S)


def _intervals(
    peaks: Sequence[Peak], unmeasured: np.ndarray, sample_rate_hz: float
) -> tuple[np.ndarray, np.ndarray]:
    """The start and the length of each interval between breaths that counts toward the rate."""
    breaths = since_hold([peak for peak in peaks if peak.is_breath])
    if len(breaths) > 3 and breaths[-1].top == 0:
        breaths.pop()  # its middle is only a guess so far
    breaths = breaths[-max(sum(breath.middle > -_HORIZON_S for breath in breaths), 3) :]
    if len(breaths) < 2:
        return np.empty(0), np.empty(0)
    times = np.array([(one.start, one.middle, one.top) for one in breaths]).T
    at = (len(unmeasured) - 1 + times * sample_rate_hz).astype(int)
    lost_s = np.cumsum(unmeasured).take(at, mode="clip") / sample_rate_hz
    middles, intervals = times[1], np.diff(times[1])
    # From the start of one inhalation to the end of the next, since a gap there mistimes them.
    counts = lost_s[2, 1:] - lost_s[0, :-1] < _GAP_SHARE * median(intervals)
    # A middle that lies in a gap lengthens one interval by as much as it shortens the other, so
    # either both count or neither does.
    paired = np.r_[False, counts] & np.r_[counts, False]
    is_timed = paired | ~unmeasured.take(at[1], mode="clip")
    counts &= is_timed[:-1] & is_timed[1:]
    return middles[:-1][counts], intervals[counts]


def _change_of_pace(logs: np.ndarray) -> tuple[int, float]:
    """The likeliest first interval of another pace, and the probability that it is one.

    A mean across a change of pace would be a rate that the person never had.
    """
    values, jitter = logs.tolist(), median(np.abs(np.diff(logs)).tolist() or [0])
    # Of the intervals from each one on.
    counts = np.arange(len(logs), 0, -1)
    spans_s = np.cumsum(np.exp(logs)[::-1])[::-1]
    means = np.cumsum(logs[::-1])[::-1] / counts
    squares = np.cumsum(np.square(logs)[::-1])[::-1] - counts * means**2
    variances = (squares + _PRIOR_INTERVALS * jitter**2) / (counts - 1 + _PRIOR_INTERVALS)
    best, first = -np.inf, 0
    for split in range(1, len(logs) - 1):
        # A median, since a rest or a sigh is no other pace.
        change = abs(median(values[:split]) - means[split])
        error = sqrt((variances[split] + _LEAST_SCATTER**2) * (1 / split + 1 / counts[split]))
        has_lasted = spans_s[split] > _LASTED_S
        log_odds = change / error - (_DRIFT_T_SCORE if has_lasted else _LEAP_T_SCORE)
        if change > (_LEAST_DRIFT if has_lasted else _LEAST_LEAP) and log_odds > best:
            best, first = log_odds, split
    return first, float(expit(best))
