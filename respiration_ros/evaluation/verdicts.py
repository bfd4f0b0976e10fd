"""Decides whether each second of output is right, wrong, unchecked or silent."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from math import isnan, nan

from respiration_ros.core.records.vitals import State, Vitals
from respiration_ros.evaluation.reference import Reference

WARM_UP_S = 12.0
CLEARS_WITHIN_S = 8.0  # after a hold, an alarm may last this long
_HOLD_GRACE_S = 5.0  # for this long into a hold, the next breath is not yet overdue
# A rate is right if its error is within the larger of these two.
_TOLERANCE_BPM = 2.0
_TOLERANCE_SHARE = 0.1
ALARMS = (State.APNEA, State.NO_BREATH_FOUND)


class Verdict(IntEnum):
    """The judgement of one second. If a person has several outputs in it, the highest counts."""

    SILENT = 0
    UNCHECKED = 1  # a rate was given, but there is no reference for it
    RIGHT = 2
    WRONG = 3


def verdict(vitals: Vitals, reference: Reference, *, invented: bool = False) -> Verdict:
    """Judges one output. `invented` says that its subject is a thing taken for a person."""
    time = round(vitals.stamp)
    hold = reference.hold_at(time)
    if vitals.state in ALARMS:
        stopped = reference.not_breathing or reference.hold_at(time, CLEARS_WITHIN_S)
        return Verdict.RIGHT if stopped and not invented else Verdict.WRONG
    if vitals.state is not State.BREATHING:
        return Verdict.SILENT
    if invented or reference.not_breathing or (hold and time - hold[0] > _HOLD_GRACE_S):
        return Verdict.WRONG
    rate = expected_rate(reference, hold[0] - 1e-3 if hold else time)
    if isnan(rate):
        return Verdict.UNCHECKED
    near = abs(vitals.rate_bpm - rate) <= max(_TOLERANCE_BPM, _TOLERANCE_SHARE * rate)
    return Verdict.RIGHT if near else Verdict.WRONG


def expected_rate(reference: Reference, time_s: float) -> float:
    """Returns the reference rate in breaths a minute at this time, or NaN if none is known."""
    rates = (rate for start, end, rate in reference.intervals if start <= time_s <= end and rate)
    return next(rates, nan) if reference.intervals else reference.rate_at(time_s)


def scored_seconds(
    reference: Reference, measurable: Iterable[tuple[float, float]], warm_up_s: float
) -> Sequence[int]:
    """Returns the seconds of the `measurable` spans that get a verdict.

    These are the seconds after the warm-up that the reference covers, or all after the warm-up if
    it gives no rates. An interval that follows another is a change of rate, and has a warm-up of
    its own.
    """
    seconds = [
        second
        for start, end in measurable
        for second in range(int(start) + 1, int(end) + 1)
        if reference.not_breathing or second >= start + warm_up_s
    ]
    if intervals := reference.intervals:
        spans = [
            (start + (warm_up_s if index and rate else 0), end)
            for index, (start, end, rate) in enumerate(intervals)
        ]
        return [second for second in seconds if any(a <= second <= b for a, b in spans)]
    if len(reference.breath_times):
        return [s for s in seconds if reference.hold_at(s) or not isnan(reference.rate_at(s))]
    return seconds
