"""Counts a list of breaths into a rate, with a confidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import erf, sqrt
from statistics import median

import numpy as np
from scipy.special import expit

from respiration_ros.estimation.breaths import Peak

_MIN_RATE_BPM = 4.5
_MAX_RATE_BPM = 85.0
_HORIZON_S = 30.0  # the breaths of this many seconds are counted
# One interval longer than this gives a rate, since waiting for two would delay the first rate.
_SLOW_INTERVAL_S = 4.5
_MAX_REST_S = 9.0  # a longer rest is a breath hold, after which the count starts anew
# A gap in the waveform that is longer than this share of the usual interval may hide a breath.
_MAX_GAP_SHARE = 0.4

# A change of pace has even odds at a certain t-score, and must have a minimum size in the logarithm
# of the intervals. Until it has lasted for _LASTING_S, the stricter limits for a recent one apply.
_LASTING_S = 12.0
_LASTING_T_SCORE = 3.2
_MIN_LASTING_CHANGE = 0.2
_RECENT_T_SCORE = 5.0
_MIN_RECENT_CHANGE = 0.55
# The scatter of the whole span is a prior for that after a change, worth this many intervals.
_PRIOR_INTERVALS = 5
_MIN_SCATTER = 0.03  # the floor under the standard deviation of the intervals' logarithms

# The rate stays within this share of the tolerance of the likelier pace.
_MAX_BLEND_SHARE = 0.8
# These add to the variance of the number of breaths: the first for each breath at even odds, and
# the second for the two ends of the span, if the intervals vary by 100%.
_UNCERTAIN_BREATH_VARIANCE = 0.5
_EDGE_VARIANCE = 4.0
# The scoreboard calls a rate right if it is within the larger of these two.
_TOLERANCE_BPM = 2.0
_TOLERANCE_SHARE = 0.1
# A rhythm that has lasted for less than this may yet be something else, and gets less confidence.
_SETTLED_S = 15.0


@dataclass(frozen=True)
class Rate:
    """A rate in breaths a minute, and the confidence in it."""

    bpm: float
    confidence: float  # the probability that `bpm` is within `tolerance_bpm` of the truth


def count_rate(peaks: Sequence[Peak], unmeasured: np.ndarray, sample_rate_hz: float) -> Rate | None:
    """Returns 60 over the mean interval of the last 30 s, or of the time since the pace changed.

    `peaks` are from `find_breaths`. `unmeasured` has the waveform's shape, and is true in its gaps.
    The result is None if there are too few breaths, or if the rate is out of range.
    """
    starts, intervals = _intervals(peaks, unmeasured, sample_rate_hz)
    if not len(intervals):
        return None
    if len(intervals) == 1 and not _is_one_interval_enough(intervals[0], peaks):
        return None
    split, p_change = _change_of_pace(np.log(intervals))
    first = split if p_change > 0.5 else 0
    counted = intervals[first:]
    # There are two hypotheses: one pace throughout, or a new pace since the split. The rate is the
    # expectation over both, but is kept near that of the likelier one.
    rates = 60 / np.array([intervals.mean(), intervals[split:].mean()])
    chances = np.array([1 - p_change, p_change])
    likelier_bpm = 60 / counted.mean()
    margin_bpm = _MAX_BLEND_SHARE * tolerance_bpm(likelier_bpm)
    bpm = float(np.clip(rates @ chances, likelier_bpm - margin_bpm, likelier_bpm + margin_bpm))
    if not _MIN_RATE_BPM <= bpm <= _MAX_RATE_BPM:
        return None

    # Each uncertain breath may be one too many or one too few, and so may each end of the span.
    uncertain_breaths = sum(
        4 * peak.probability * (1 - peak.probability)
        for peak in peaks
        if peak.middle > starts[first]
    )
    unevenness = float(counted.var() / counted.mean() ** 2) + _MIN_SCATTER**2
    count_variance = _UNCERTAIN_BREATH_VARIANCE * uncertain_breaths + _EDGE_VARIANCE * unevenness
    error_bpm = bpm * sqrt(count_variance) / len(counted)
    p_within_tolerance = erf(tolerance_bpm(bpm) / error_bpm / sqrt(2))
    p_right_pace = float((np.abs(rates - bpm) < tolerance_bpm(bpm)) @ chances)
    settled = min(1.0, 0.5 + 0.5 * float(counted.sum()) / _SETTLED_S)
    return Rate(bpm, p_within_tolerance * p_right_pace**2 * settled)


def since_last_hold(breaths: list[Peak]) -> list[Peak]:
    """Returns the breaths after the latest breath hold, or all of them if there was none."""
    after_holds = [
        number
        for number, (earlier, later) in enumerate(pairwise(breaths), 1)
        if later.start - earlier.end > _MAX_REST_S
    ]
    return breaths[max(after_holds, default=0) :]


def tolerance_bpm(bpm: float) -> float:
    """Returns how far from `bpm` a rate may be and still count as right, in breaths a minute."""
    return max(_TOLERANCE_BPM, _TOLERANCE_SHARE * bpm)


def _is_one_interval_enough(interval_s: float, peaks: Sequence[Peak]) -> bool:
    """One interval gives a rate only if it is slow, or resumes the pace from before a hold."""
    earlier = np.diff([peak.middle for peak in peaks if peak.is_breath][:-2]).tolist()
    resumes = bool(earlier) and abs(np.log(interval_s / median(earlier))) < _MIN_LASTING_CHANGE
    return peaks[-1].top < 0 and (resumes or interval_s > _SLOW_INTERVAL_S)


def _intervals(
    peaks: Sequence[Peak], unmeasured: np.ndarray, sample_rate_hz: float
) -> tuple[np.ndarray, np.ndarray]:
    """Returns the start and the length, in seconds, of each interval that counts toward the rate.

    An interval runs from the middle of one inhalation to the middle of the next.
    """
    breaths = since_last_hold([peak for peak in peaks if peak.is_breath])
    if len(breaths) > 3 and breaths[-1].top == 0:
        breaths.pop()  # its middle is only a guess so far
    within_horizon = sum(breath.middle > -_HORIZON_S for breath in breaths)
    breaths = breaths[-max(within_horizon, 3) :]
    if len(breaths) < 2:
        return np.empty(0), np.empty(0)
    times = np.array([(breath.start, breath.middle, breath.top) for breath in breaths]).T
    indices = (len(unmeasured) - 1 + times * sample_rate_hz).astype(int)
    lost_by_start_s, _, lost_by_top_s = (
        np.cumsum(unmeasured).take(indices, mode="clip") / sample_rate_hz
    )
    middles, intervals = times[1], np.diff(times[1])
    # Gaps are summed from the start of one inhalation to the top of the next, because a gap
    # anywhere in that time mistimes the interval.
    is_usable = lost_by_top_s[1:] - lost_by_start_s[:-1] < _MAX_GAP_SHARE * median(intervals)
    # A middle that lies in a gap lengthens one interval by as much as it shortens the other, so
    # either both count or neither does.
    are_both_usable = np.r_[False, is_usable] & np.r_[is_usable, False]
    is_timed = are_both_usable | ~unmeasured.take(indices[1], mode="clip")
    is_usable &= is_timed[:-1] & is_timed[1:]
    return middles[:-1][is_usable], intervals[is_usable]


def _change_of_pace(logs: np.ndarray) -> tuple[int, float]:
    """Returns the index of the likeliest change point, and the probability that there is one.

    `logs` are the logarithms of the intervals. A change matters because a mean across it would be a
    rate that the person never had.
    """
    values, jitter = logs.tolist(), median(np.abs(np.diff(logs)).tolist() or [0])
    # Element i of each of these arrays describes the intervals from i to the newest.
    counts = np.arange(len(logs), 0, -1)
    spans_s = np.cumsum(np.exp(logs)[::-1])[::-1]
    means = np.cumsum(logs[::-1])[::-1] / counts
    squares = np.cumsum(np.square(logs)[::-1])[::-1] - counts * means**2
    variances = (squares + _PRIOR_INTERVALS * jitter**2) / (counts - 1 + _PRIOR_INTERVALS)
    best_log_odds, best_split = -np.inf, 0
    for split in range(1, len(logs) - 1):
        # The earlier pace is a median, so that one rest or sigh does not pass for another pace.
        change = abs(median(values[:split]) - means[split])
        error = sqrt((variances[split] + _MIN_SCATTER**2) * (1 / split + 1 / counts[split]))
        has_lasted = spans_s[split] > _LASTING_S
        log_odds = change / error - (_LASTING_T_SCORE if has_lasted else _RECENT_T_SCORE)
        min_change = _MIN_LASTING_CHANGE if has_lasted else _MIN_RECENT_CHANGE
        if change > min_change and log_odds > best_log_odds:
            best_log_odds, best_split = log_odds, split
    return best_split, float(expit(best_log_odds))
