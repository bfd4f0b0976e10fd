"""Runs a paper's method "bare": as published, with a rate for every window and no supervision."""

from math import isnan

import numpy as np

from respiration_ros.core.config.methods import RateRule, SpectralPeak
from respiration_ros.core.records.vitals import Signal, State, Vitals
from respiration_ros.estimation.breaths import find_breaths
from respiration_ros.papers.rules import rate_by_rule

BARE = " bare"  # the suffix of a method's name that asks for its bare form
_MIN_WINDOW_S = 10.0  # for methods whose paper names no window


def bare_vitals(signal: Signal, rule: RateRule) -> Vitals:
    """Applies the paper's rule for the rate. The state is `warming_up` if it gives no rate."""
    wave, sample_rate_hz, rate_bpm = signal.samples, signal.sample_rate_hz, np.nan
    needed_s = rule.window_s if isinstance(rule, SpectralPeak) else _MIN_WINDOW_S
    if len(wave) >= needed_s * sample_rate_hz:
        breaths = [peak for peak in find_breaths(wave, sample_rate_hz) if peak.is_breath]
        rate_bpm = rate_by_rule(rule, wave, sample_rate_hz, breaths)
    return Vitals(
        stamp=signal.stamp,
        subject_id=signal.subject_id,
        state=State.WARMING_UP if isnan(rate_bpm) else State.BREATHING,
        method=signal.method,
        rate_bpm=rate_bpm,
    )
