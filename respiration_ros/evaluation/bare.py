"""A paper's method as its paper would run it: a rate for every window, and nothing to veto it."""

from math import isnan

import numpy as np

from respiration_ros.core.config.methods import RateRule, SpectralPeak
from respiration_ros.core.records.vitals import Signal, State, Vitals
from respiration_ros.estimation.breaths import find_breaths
from respiration_ros.papers.rules import rate_by_rule

BARE = " bare"  # after a method's name
_SHORTEST_S = 10.0  # where the paper names no window


def bare_vitals(signal: Signal, rule: RateRule) -> Vitals:
    wave, rate_hz, rate = signal.samples, signal.sample_rate_hz, np.nan
    needed_s = rule.window_s if isinstance(rule, SpectralPeak) else _SHORTEST_S
    if len(wave) >= needed_s * rate_hz:
        breaths = [peak for peak in find_breaths(wave, rate_hz) if peak.is_breath]
        rate = rate_by_rule(rule, wave, rate_hz, breaths)
    return Vitals(
        stamp=signal.stamp,
        subject_id=signal.subject_id,
        state=State.WARMING_UP if isnan(rate) else State.BREATHING,
        method=signal.method,
        rate_bpm=rate,
    )
