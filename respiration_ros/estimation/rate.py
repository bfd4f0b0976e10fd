"""The rate, and how far to trust it, from the times of the strokes."""

from dataclasses import dataclass

import numpy as np

from respiration_ros.core.filters import median_filter
from respiration_ros.core.quantiles import median
from respiration_ros.core.ramp import ramp
from respiration_ros.estimation.breaths import Stroke

_RATES_BPM = (4.5, 85.0)
_HORIZON_S, _STEADY_HORIZON_S = 17.5, 28.0
_MIN_BREATHS_IN_HORIZON = 3.5
_BRIDGED_GAP_S = 0.5
_DRIFT_T_SCORE, _CHANGE_POINT_T_SCORE = 1.6, 4.0  # below the first, it is only uneven breathing
_LONGEST_REST_S = 9.0  # anything longer is a hold, and no part of a rate
_REST_PERIOD_RATIO = 1.65  # times the lengths around it
_OVERDUE_PERIODS, _OVERDUE_MARGIN_S = 1.25, 1.0
_MIN_DRIFT_BPM = 0.7
_MIN_LOG_PERIOD_STEP = 0.33  # a change of pace by a factor of 1.4
_TOLERANCE_BPM, _TOLERANCE_SHARE = 2.0, 0.1  # within which the scoreboard calls a rate right
_MAX_ERROR_TOLERANCES = 1.13  # the likely error above which no rate is given
_LOG_SIZE_STEP_RAMP = (0.8, 0.35)  # from unlike to alike, between one stroke's size and the next
# The scatter of the log lengths. A few lengths prove little, so must agree better: each limit is a
# start, a rise for each length, and a most.
_REGULAR_SCATTER, _IRREGULAR_SCATTER = (0.04, 0.015, 0.15), (0.08, 0.05, 0.45)
_LEAST_SCATTER = 0.02  # the timing of a stroke is never better than this share of a period
_LEAST_LIKENESS = 0.25  # on the ramps of size and scatter
# How much of each disagreement, in /min, counts as likely error.
_DRIFT_SHARE, _SPECTRUM_SHARE, _REST_SHARE = 0.5, 0.25, 0.3
_STEADY_LOG_STD = 0.12  # periods that vary by 12%


@dataclass(frozen=True)
class Rate:
    bpm: float
    confidence: float


def count_rate(
    strokes: list[Stroke], samples: np.ndarray, sample_rate_hz: float, period_s: float
) -> Rate | None:
    """Breaths a minute; None without two similar breaths. Short rests count at an even pace."""
    ends, lengths = _recent_lengths(strokes, samples, sample_rate_hz, period_s)
    # There is no rate once the next stroke is overdue. A recent gap extends the wait.
    overdue_s = _OVERDUE_PERIODS * period_s + _OVERDUE_MARGIN_S
    overdue_s += min(_unmeasured_s(samples, sample_rate_hz, period_s), period_s + 3)
    if len(lengths) < 2 or ends[-1] < -overdue_s:
        return None
    if len(lengths) > 4 and not strokes[-1].finished and ends[-1] == strokes[-1].middle:
        ends, lengths = ends[:-1], lengths[:-1]
    # A rest lowers the rate, but it is neither a change of pace nor an irregular one.
    around = median_filter(lengths, 7, mode="mirror")
    is_rest = lengths > _REST_PERIOD_RATIO * around
    # With no usual breath before it, it may be the last of a slower pace.
    usual = slice(int(is_rest.argmin()), None)
    ends, lengths, paces = ends[usual], lengths[usual], np.where(is_rest, around, lengths)[usual]
    if len(lengths) < 2:
        return None
    newer = ends - lengths > -max(_HORIZON_S, _MIN_BREATHS_IN_HORIZON * period_s)
    paces = _since_last_change(paces[newer] if _has_drifted(paces, newer) else paces)
    bpm = 60 / float((lengths if len(paces) == len(lengths) else paces).mean())
    if not _RATES_BPM[0] <= bpm <= _RATES_BPM[1]:
        return None
    confidence = _confidence(bpm, paces, strokes, period_s)
    return Rate(bpm, confidence) if confidence else None


def _recent_lengths(
    strokes: list[Stroke], samples: np.ndarray, sample_rate_hz: float, period_s: float
) -> tuple[np.ndarray, np.ndarray]:
    """The end and the length of each breath that counts toward the rate."""
    ends, lengths, clean = _breath_lengths(strokes, samples, sample_rate_hz)
    keep = ends - lengths > -max(_STEADY_HORIZON_S, _MIN_BREATHS_IN_HORIZON * period_s)
    keep[-4:] = True
    keep &= lengths < max(2.3 * period_s, period_s + _LONGEST_REST_S)
    if (keep & clean).sum() >= 2:
        # A gap may hide a breath or a leap of the clock, so a breath across one must look usual.
        keep &= clean | (np.abs(np.log(lengths / median(lengths[keep & clean]))) < 0.12)
    return ends[keep], lengths[keep]


def _has_drifted(lengths: np.ndarray, newer: np.ndarray) -> bool:
    """Older breaths sharpen the rate only while they agree with the newer ones."""
    return bool(
        3 < newer.sum() < len(lengths)
        and abs(lengths[newer].mean() / lengths.mean() - 1) * 60 / lengths.mean() > _MIN_DRIFT_BPM
        and _t_statistic(np.log(lengths[~newer]), np.log(lengths[newer])) > _DRIFT_T_SCORE
    )


def _confidence(bpm: float, paces: np.ndarray, strokes: list[Stroke], period_s: float) -> float:
    """That the rate is within 2 /min or a tenth; 0 if it should not be given.

    `paces` are the breaths' lengths in seconds, without their rests.
    """
    count, scatter = len(paces), float(np.log(paces).std())
    sizes = np.log([stroke.size for stroke in strokes[-count - 2 :]])
    similar = ramp(float(median(np.abs(np.diff(sizes)))), *_LOG_SIZE_STEP_RAMP)
    limits = (
        min(start + rise * count, most)
        for start, rise, most in (_IRREGULAR_SCATTER, _REGULAR_SCATTER)
    )
    regular = ramp(scatter, *limits)
    pace_bpm, newest_bpm = 60 / paces.mean(), 60 / paces[-max(3, count // 3) :].mean()
    error = np.linalg.norm(
        [
            bpm
            * (scatter + _LEAST_SCATTER)
            / np.sqrt(count / 2),  # the mean's; periods overlap by half
            _DRIFT_SHARE * (newest_bpm - pace_bpm),
            _SPECTRUM_SHARE * (60 / period_s - pace_bpm),  # the spectrum's second opinion
            _REST_SHARE * (pace_bpm - bpm),  # a rest may be a breath that went unseen
        ]
    )
    tolerance = tolerance_bpm(bpm)
    if min(similar, regular) < _LEAST_LIKENESS or error > _MAX_ERROR_TOLERANCES * tolerance:
        return 0.0
    return float(min(similar, regular) ** 0.5 / (1 + (error / tolerance) ** 2))


def _unmeasured_s(samples: np.ndarray, sample_rate_hz: float, period_s: float) -> float:
    """What a recent gap has cost: itself, and the strokes that it cut."""
    lost_s = np.isnan(samples[-round((2 * period_s + 3) * sample_rate_hz) :]).sum() / sample_rate_hz
    return float(lost_s + 0.7 * period_s) if lost_s else 0.0


def _breath_lengths(
    strokes: list[Stroke], samples: np.ndarray, sample_rate_hz: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From each stroke to the next of its kind: the end, the length, and whether it is gap-free."""
    middles = np.array([stroke.middle for stroke in strokes])
    measured = np.array([stroke.measured for stroke in strokes], bool)
    times = (np.arange(len(samples)) + 1 - len(samples)) / sample_rate_hz
    lost = np.interp(middles, times, np.cumsum(np.isnan(samples))) / sample_rate_hz
    both = measured[2:] & measured[:-2]
    lengths, gaps = middles[2:] - middles[:-2], lost[2:] - lost[:-2]
    both &= gaps < 0.4 * lengths
    return middles[2:][both], lengths[both], (gaps < _BRIDGED_GAP_S)[both]


def _since_last_change(lengths: np.ndarray) -> np.ndarray:
    """Averaging across a change of rate gives a rate that the person never had."""
    logs, count = np.log(lengths), len(lengths)
    if np.ptp(logs) <= _MIN_LOG_PERIOD_STEP:
        return lengths
    best, cut = _CHANGE_POINT_T_SCORE, 0
    for split in range(1, count - 3):
        before, after = logs[:split], logs[split:]
        step = abs(before.mean() - after.mean())
        score = _t_statistic(before, after)
        if step > _MIN_LOG_PERIOD_STEP and score > best:
            best, cut = score, split
    return _since_last_change(lengths[cut:]) if cut else lengths


def _t_statistic(before: np.ndarray, after: np.ndarray) -> float:
    """Of log lengths, against the newer ones' scatter. Each breath gives two that overlap."""
    error = (after.std() + 0.03) * np.sqrt(2 / len(before) + 2 / len(after))
    return float(abs(before.mean() - after.mean()) / error)


def is_steady(strokes: list[Stroke]) -> bool:
    """Whether there are three breaths or more, and all are about equally long."""
    middles = np.array([stroke.middle for stroke in strokes])
    return len(middles) >= 7 and bool(np.log(middles[2:] - middles[:-2]).std() < _STEADY_LOG_STD)


def tolerance_bpm(bpm: float) -> float:
    return max(_TOLERANCE_BPM, _TOLERANCE_SHARE * bpm)
