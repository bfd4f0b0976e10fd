"""Decides when stillness is a pause, and when it is an apnea."""

from math import isnan

from respiration_ros.core.records import Signal
from respiration_ros.estimation.breaths import filled, find_strokes
from respiration_ros.estimation.period import rough_period
from respiration_ros.estimation.rate import is_steady
from respiration_ros.estimation.stillness import excursion, noise_swing

APNEA_SHARE = 0.1  # of the baseline
_WIDEST_SHARE = 0.2  # noise widens the limit, but never so far that shallow breathing fits under it
_RESUMED_SHARE = 0.25  # ends an apnea; more than starts one, so that a flicker does not
_PAUSE_LIMIT_RATIO = 1.3  # a pause may swing this many times as far as an apnea
_PANTING_COVERAGE = 0.65  # the share of the time that the strokes of panting fill


class Holds:
    """`period_s` and `baseline` are those of the breathing when last it was found."""

    def __init__(self, apnea_s: float) -> None:
        self.apnea_s = apnea_s
        self.in_apnea = False

    def breathing_found(self) -> None:
        self.in_apnea = False

    def is_pause(self, signal: Signal, period_s: float, baseline: float) -> bool:
        # Longer than the rest between two breaths of this period.
        seconds = max(0.9 * period_s, 0.5 * period_s + 2.5)
        return excursion(signal, period_s, seconds) < _PAUSE_LIMIT_RATIO * _still_limit(
            signal, baseline
        )

    def is_apnea(self, signal: Signal, period_s: float, baseline: float) -> bool:
        swing = excursion(signal, period_s, self.apnea_s)
        if isnan(swing):
            return False
        if self.in_apnea:
            self.in_apnea = swing < _RESUMED_SHARE * baseline
        else:
            # A belt does not state its noise, and shows the heartbeat at about the widest limit.
            limit = (
                _WIDEST_SHARE * baseline if isnan(signal.noise) else _still_limit(signal, baseline)
            )
            self.in_apnea = swing < limit and not self._may_be_panting(signal, baseline)
        return self.in_apnea

    def _may_be_panting(self, signal: Signal, baseline: float) -> bool:
        """A steady ripple of some size is panting or a strong heartbeat; we cannot tell which."""
        sample_rate_hz = signal.sample_rate_hz
        samples = signal.samples[-round(self.apnea_s * sample_rate_hz) :]
        period_s = rough_period(filled(samples), sample_rate_hz)
        least = max(noise_swing(signal), 0.5 * APNEA_SHARE * baseline)
        strokes = find_strokes(samples, sample_rate_hz, period_s, least)
        covered_s = len(strokes) * period_s / 2
        return covered_s > _PANTING_COVERAGE * self.apnea_s and is_steady(strokes[-9:])


def _still_limit(signal: Signal, baseline: float) -> float:
    return min(APNEA_SHARE * baseline + noise_swing(signal) / 2, _WIDEST_SHARE * baseline)
