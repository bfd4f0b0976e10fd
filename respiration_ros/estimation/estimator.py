"""One subject's signals in, vital signs out."""

from math import inf, isnan, nan

import numpy as np

from respiration_ros.core import reasons
from respiration_ros.core.methods import traits_of
from respiration_ros.core.ramp import ramp
from respiration_ros.core.records import Pattern, Signal, State, Vitals
from respiration_ros.estimation.breaths import Stroke, filled, find_strokes
from respiration_ros.estimation.corroboration import Corroboration
from respiration_ros.estimation.depth import Depth
from respiration_ros.estimation.holds import APNEA_SHARE, Holds
from respiration_ros.estimation.period import rough_period
from respiration_ros.estimation.rate import Rate, count_rate
from respiration_ros.estimation.rules import rate_by_rule
from respiration_ros.estimation.stillness import excursion, noise_swing
from respiration_ros.estimation.trend import TemperatureTrend

_MIN_SIGNAL_S = 6.0
_WARM_UP_S = 30.0  # two breaths at the slowest rate
_MIN_QUALITY = 0.65  # below this Signal.quality there is no rate
_TRUSTED_QUALITIES = (0.75, 0.97)  # over these, the factor on confidence rises from 0.5 to 1
_STILL_QUALITY = 0.2  # above it, a flat waveform is not believed
_BRIDGED_DOUBT_S = 2.5  # within an apnea, while the waveform stays flat
_LEAP, _LEAP_DOUBTED_S = 0.3, 10.0  # the leap is a difference of logarithms
_SURE_SECONDS_FOR_BASELINE = 60


class Estimator:
    def __init__(self, apnea_s: float = 10.0) -> None:
        self.holds = Holds(apnea_s)
        self._depth = Depth()
        self._corroboration = Corroboration()
        self._trend = TemperatureTrend()
        self._first_seen = nan
        self._period_s = 4.0  # of the breathing when last it was found
        self._last_onset = nan
        self._last_counted = self._leapt_at = self._still_at = -inf
        self._rated_seconds = self._sure_seconds = 0
        self._previous = (-inf, "", 0)

    def continues(self, signal: Signal) -> bool:
        """False if the extractor has started over, so that its scale is a new one."""
        stamp, method, length = self._previous
        return signal.stamp >= stamp and signal.method == method and len(signal.samples) >= length

    def update(self, signal: Signal) -> Vitals:
        self._previous = (signal.stamp, signal.method, int(0.9 * len(signal.samples)))
        if isnan(self._first_seen):
            self._first_seen = signal.stamp - len(signal.samples) / signal.sample_rate_hz
        state, reason, rate = self._judge(signal)
        breathing = state is State.BREATHING
        return Vitals(
            stamp=signal.stamp,
            subject_id=signal.subject_id,
            state=state,
            reason=reason,
            method=signal.method,
            rate_bpm=rate.bpm if rate else nan,
            confidence=rate.confidence if rate else nan,
            depth=self._depth.latest if breathing else nan,
            pattern=self._depth.pattern if breathing else Pattern.UNKNOWN,
            seconds_since_breath=nan if signal.reason else signal.stamp - self._last_onset,
            skin_temperature_c=signal.skin_temperature_c,
            temperature_trend_k=self._trend.update(
                signal.skin_temperature_c, signal.ambient_temperature_c
            ),
        )

    def _judge(self, signal: Signal) -> tuple[State, str, Rate | None]:
        if signal.reason:
            return State.UNRELIABLE, signal.reason, None
        young = signal.stamp - self._first_seen < _WARM_UP_S and not self._rated_seconds
        if np.isfinite(signal.samples).sum() < _MIN_SIGNAL_S * signal.sample_rate_hz:
            return (
                (State.WARMING_UP, "", None) if young else (State.UNRELIABLE, reasons.UNCLEAR, None)
            )

        rate, reason = self._rate(signal)
        if rate:
            self._rated_seconds += 1
            self._sure_seconds += rate.confidence >= 0.8
            self.holds.breathing_found()
            return State.BREATHING, "", rate
        has_breathed = self._rated_seconds >= 2  # a single rate may have been chance
        if has_breathed and self._has_stopped(signal):
            return State.APNEA, "", None
        if young:
            return State.WARMING_UP, "", None
        seconds = min(20.0, len(signal.samples) / signal.sample_rate_hz)
        flat = excursion(signal, self._period_s, seconds) < 2 * noise_swing(signal)
        if flat and not (has_breathed or self._may_breathe(signal)):
            return State.NO_BREATH_FOUND, "", None
        return State.UNRELIABLE, reason, None

    @staticmethod
    def _may_breathe(signal: Signal) -> bool:
        # A paper's method may just have lost the breathing; see extraction/supervision.py.
        return signal.quality > (0 if traits_of(signal.method).rule else _STILL_QUALITY)

    def _has_stopped(self, signal: Signal) -> bool:
        if not self._may_breathe(signal):
            self._still_at = signal.stamp
        elif not self.holds.in_apnea or signal.stamp - self._still_at > _BRIDGED_DOUBT_S:
            return False
        # Somebody who only ever gasps between holds has no true baseline.
        settled = self._sure_seconds > _SURE_SECONDS_FOR_BASELINE
        baseline = self._depth.baseline if settled else self._depth.reference
        return self.holds.is_apnea(signal, self._period_s, baseline)

    def _rate(self, signal: Signal) -> tuple[Rate | None, str]:
        """The rate, or why there is none."""
        samples, sample_rate_hz = signal.samples, signal.sample_rate_hz
        baseline = self._depth.baseline
        quality = 1.0 if isnan(signal.quality) else signal.quality
        paused = not isnan(baseline) and self.holds.is_pause(signal, self._period_s, baseline)
        if quality < _MIN_QUALITY:
            return None, reasons.PAUSE if paused else reasons.UNCLEAR

        period_s = rough_period(filled(samples), sample_rate_hz)
        # Panting is far shallower than the breaths before it, but moves as much air.
        least = APNEA_SHARE * baseline * np.minimum(period_s / self._depth.period_s, 1)
        strokes = find_strokes(
            samples, sample_rate_hz, period_s, np.fmax(noise_swing(signal), least)
        )
        rate = count_rate(strokes, samples, sample_rate_hz, period_s)
        quickened = period_s < 0.6 * np.fmax(self._period_s, self._depth.period_s)
        if paused and not (rate and quickened and strokes[-1].middle > -2 * period_s):
            return None, reasons.PAUSE
        if rule := traits_of(signal.method).rule:
            bpm = rate_by_rule(rule, filled(samples), sample_rate_hz, strokes)
            rate = self._corroboration.rate(signal.stamp, bpm, rate)
        if self._rated_seconds or rate:
            self._note_breaths(strokes, signal, period_s, count=rate is not None)
        if rate is None:
            return None, reasons.IRREGULAR
        if self._rated_seconds and abs(np.log(rate.bpm * self._period_s / 60)) > _LEAP:
            self._leapt_at = signal.stamp
        self._period_s = 60 / rate.bpm
        # A leap of the rate may be another rhythm taken for the breathing, until it has lasted.
        lasting = ramp(signal.stamp - self._leapt_at, 0, _LEAP_DOUBTED_S)
        trust = 0.5 + 0.5 * min(lasting, ramp(quality, *_TRUSTED_QUALITIES))
        return Rate(rate.bpm, rate.confidence * trust), ""

    def _note_breaths(
        self, strokes: list[Stroke], signal: Signal, period_s: float, *, count: bool
    ) -> None:
        stamp = signal.stamp
        for stroke in strokes:
            if stroke.inhaling:
                self._last_onset = float(np.fmax(self._last_onset, stamp + stroke.start))
            elif not traits_of(signal.method).depth_of_exhalations:
                continue
            is_new = stamp + stroke.middle > self._last_counted + 0.25 * period_s
            if is_new and stroke.finished and stroke.measured:
                self._last_counted = stamp + stroke.middle
                self._depth.add(stroke.size, period_s if count else 0.0)
