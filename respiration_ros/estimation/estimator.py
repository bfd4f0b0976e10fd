"""One subject's evidence in, vital signs out."""

from math import inf, isnan, nan

import numpy as np

from respiration_ros.core.records.evidence import (
    MAX_P_OBSCURED,
    RECENT_SAMPLES,
    SURE,
    Evidence,
    Probabilities,
)
from respiration_ros.core.records.reasons import Reason, Rhythm, Visibility
from respiration_ros.core.records.vitals import Breath, Pattern, Vitals
from respiration_ros.estimation.breath_log import BreathLog
from respiration_ros.estimation.breaths import Peak, filled, find_breaths
from respiration_ros.estimation.rate import Rate, count_rate, since_hold
from respiration_ros.estimation.states import Facts, StateThresholds, decide
from respiration_ros.estimation.stillness import (
    excursion,
    may_be_panting,
    noise_swing,
    without_ripples,
)
from respiration_ros.estimation.trend import TemperatureTrend

_SURE_SECONDS_FOR_BASELINE = 60


class Estimator:
    def __init__(self, apnea_s: float = 10.0, limits: StateThresholds | None = None) -> None:
        self.apnea_s, self._limits = apnea_s, limits or StateThresholds()
        self.has_seen_breath = False  # for long enough to give a first rate
        self._convincing_windows, self._needed_windows = 0, float(self._limits.first_windows[0])
        self._in_apnea = self._awaits_breath = False  # the second lasts until there is a rate
        self.breaths: list[Breath] = []  # those that the latest update saw end
        self._log, self._trend = BreathLog(), TemperatureTrend()
        self._first_seen = nan
        self._last_full_onset = nan  # of a breath that is too large for an apnea
        self._still_at = -inf  # the latest stamp of an apnea
        self._period_s = 4.0  # of the breathing when last it was found
        self._rated_seconds = self._sure_seconds = 0
        self._previous = (-inf, "", 0)

    def continues(self, evidence: Evidence) -> bool:
        """False if the extractor has started over, so that its scale is a new one."""
        stamp, method, length = self._previous
        return (
            evidence.stamp >= stamp and evidence.method == method and len(evidence.wave) >= length
        )

    def update(self, evidence: Evidence) -> Vitals:
        stamp = evidence.stamp
        self._previous = (stamp, evidence.method, int(0.9 * len(evidence.wave)))
        if isnan(self._first_seen):
            self._first_seen = stamp - len(evidence.wave) / evidence.sample_rate_hz
        self.breaths = []
        facts, rate = self._facts(evidence)
        state, reason = decide(facts)
        return Vitals(
            stamp=stamp,
            subject_id=evidence.subject_id,
            state=state,
            reason=evidence.foreign_reason or (reason.value if reason else ""),
            method=evidence.method,
            rate_bpm=rate.bpm if rate else nan,
            confidence=rate.confidence if rate else nan,
            depth=self._log.depth.latest if rate else nan,
            pattern=self._log.depth.pattern if rate else Pattern.UNKNOWN,
            seconds_since_breath=nan if facts.blocked_by else stamp - self._log.last_start,
            skin_temperature_c=evidence.skin_temperature_c,
            temperature_trend_k=self._trend.update(
                evidence.skin_temperature_c, evidence.ambient_temperature_c
            ),
        )

    def _facts(self, evidence: Evidence) -> tuple[Facts, Rate | None]:
        limits, rate_hz = self._limits, evidence.sample_rate_hz
        if evidence.blocked_by:
            self._log.skip_to(evidence.stamp)
            return Facts(blocked_by=evidence.blocked_by), None
        if probabilities := evidence.probabilities:
            self._confirm_first_breath(probabilities)
        is_seen = not probabilities or self._measured(probabilities)[-RECENT_SAMPLES:].any()
        obstacle = None if evidence.obstacle is Visibility.CLEAR else evidence.obstacle
        age_s = evidence.stamp - self._first_seen
        is_young = not self._rated_seconds and age_s < (
            limits.warm_up_s if is_seen else limits.excused_s
        )
        samples = self._breaths_in(evidence)
        if not is_seen or np.isfinite(samples).sum() < limits.shortest_signal_s * rate_hz:
            why = (None if is_seen else obstacle) or (None if is_young else Visibility.UNCLEAR)
            return Facts(is_warming_up=is_young, why_no_rate=why), None

        noise = noise_swing(samples, evidence.noise)
        rate, why_no_rate = self._rate(evidence, samples, noise)
        if rate:
            self._rated_seconds += 1
            self._sure_seconds += rate.confidence >= 0.8
            self._in_apnea = self._awaits_breath = False
            return Facts(has_rate=True), rate
        has_breathed = self._rated_seconds >= 2  # a single rate may have been chance
        if has_breathed:
            self._in_apnea = self._has_stopped(evidence, samples, noise)
        if self._in_apnea:
            self._awaits_breath, self._still_at = True, evidence.stamp
            self._log.last_start = self._last_full_onset  # any ripples since were no breaths
        seconds = min(limits.flat_s, len(samples) / rate_hz)
        is_flat = not (has_breathed or self._may_breathe(evidence)) and (
            excursion(samples, rate_hz, self._period_s, seconds) < 2 * noise
        )
        if is_young:
            why_no_rate = None if obstacle is Visibility.UNCLEAR else obstacle
            why_no_rate = why_no_rate if self._may_breathe(evidence) else None
        return Facts(None, False, self._in_apnea, is_flat, is_young, why_no_rate), None

    def _confirm_first_breath(self, probabilities: Probabilities) -> None:
        limits = self._limits
        if self.has_seen_breath:
            return
        convincing = (probabilities.belief > limits.first_belief).sum() >= limits.first_samples
        self._convincing_windows = self._convincing_windows + 1 if convincing else 0
        if probabilities.is_still:
            self._needed_windows = min(self._needed_windows + 0.5, limits.first_windows[1])
        # A belief that is already fading confirms nothing.
        self.has_seen_breath = (
            self._convincing_windows >= self._needed_windows
            and probabilities.quality > limits.first_belief
        )

    def _measured(self, probabilities: Probabilities) -> np.ndarray:
        limit = MAX_P_OBSCURED if self.has_seen_breath else self._limits.obscured_before_breath
        return probabilities.measured(limit)

    def _breaths_in(self, evidence: Evidence) -> np.ndarray:
        """The waveform, weighted by how likely each step is breath; NaN where that is unknown."""
        wave, probabilities = evidence.wave, evidence.probabilities
        if probabilities is None or not np.isfinite(wave).any():
            return wave
        least = self._limits.absent_weight * self.has_seen_breath
        weight = np.interp(probabilities.absent, self._limits.absent_ramp, (1, least))
        breaths = np.cumsum(np.diff(filled(wave), prepend=filled(wave)[0]) * weight)
        return np.where(self._measured(probabilities) & np.isfinite(wave), breaths, np.nan)

    def _may_breathe(self, evidence: Evidence) -> bool:
        return evidence.quality > self._limits.still_quality

    def _has_stopped(self, evidence: Evidence, samples: np.ndarray, noise: float) -> bool:
        """Once it has begun, an apnea lasts until something of a breath's size is seen."""
        limits, rate_hz = self._limits, evidence.sample_rate_hz
        baseline = self._usual_depth
        swing = excursion(samples, rate_hz, self._period_s, self.apnea_s)
        if self._in_apnea:
            return not swing >= limits.resumed_share * baseline
        if self._may_breathe(evidence) or evidence.stamp - self._last_full_onset < self.apnea_s:
            return False
        newest = samples[-round(self.apnea_s * rate_hz) :]
        least = max(noise, limits.panting_share * baseline)
        return swing < self._apnea_limit and not may_be_panting(newest, rate_hz, least)

    @property
    def _usual_depth(self) -> float:
        """Somebody who only ever gasps between holds has no true baseline."""
        is_settled = self._sure_seconds > _SURE_SECONDS_FOR_BASELINE
        return self._log.depth.baseline if is_settled else self._log.depth.reference

    @property
    def _apnea_limit(self) -> float:
        return self._limits.apnea_share * self._usual_depth

    def _rate(
        self, evidence: Evidence, samples: np.ndarray, noise: float
    ) -> tuple[Rate | None, Reason | None]:
        """The rate, or why there is none."""
        limits, peaks = self._limits, self._peaks(evidence, samples, noise)
        breaths = [peak for peak in peaks if peak.is_breath]
        rests = self._rests(breaths, samples, evidence.sample_rate_hz)
        quality = 1.0 if isnan(evidence.quality) else evidence.quality
        needed = SURE if self._awaits_breath and evidence.probabilities else limits.rate_quality
        is_believed = quality >= needed and (self.has_seen_breath or not evidence.probabilities)
        rate = None
        if is_believed and not rests:
            rate = self._reported_rate(self._counted(peaks, samples, evidence), evidence, breaths)
        if rate:
            self._period_s = 60 / rate.bpm
        if is_believed and (self._rated_seconds or rate):
            self._note_breaths(breaths, evidence, has_rate=bool(rate))
        # A later window may take the ripples in an apnea for breaths.
        since_still_s, least = self._still_at - evidence.stamp, self._apnea_limit
        ended = breaths if rests else breaths[:-1]
        ended = [one for one in ended if one.start > since_still_s or one.rise > least]
        self.breaths = self._log.report(ended, evidence)
        if rests and self._rated_seconds:
            return None, Rhythm.PAUSE
        if not (is_believed and breaths):
            return rate, Visibility.UNCLEAR
        return rate, Rhythm.IRREGULAR if len(since_hold(breaths)) > 3 else Rhythm.TOO_FEW

    def _peaks(self, evidence: Evidence, samples: np.ndarray, noise: float) -> list[Peak]:
        limits, depth = self._limits, self._log.depth
        least = np.fmax(noise, limits.panting_share * depth.baseline)
        return without_ripples(
            find_breaths(samples, evidence.sample_rate_hz, least),
            self._apnea_limit,
            self.apnea_s,
            limits.panting_pace * np.fmax(self._period_s, depth.period_s),
        )

    def _counted(self, peaks: list[Peak], samples: np.ndarray, evidence: Evidence) -> Rate | None:
        if not (rate := count_rate(peaks, np.isnan(samples), evidence.sample_rate_hz)):
            return None
        confidence = rate.confidence * (1.0 if isnan(evidence.quality) else evidence.quality)
        return Rate(rate.bpm, confidence) if confidence >= self._limits.least_confidence else None

    def _rests(self, breaths: list[Peak], samples: np.ndarray, sample_rate_hz: float) -> bool:
        """The last breath ended longer ago than a rest between two breaths lasts."""
        if not breaths:
            return True
        limits, last = self._limits, breaths[-1]
        period_s = last.middle - breaths[-2].middle if len(breaths) > 1 else self._period_s
        unmeasured = np.isnan(samples[int(last.end * sample_rate_hz) - 1 :]).sum()
        excused_s = min(unmeasured, RECENT_SAMPLES) / sample_rate_hz
        longest_s = min(limits.rest_s + limits.rest_periods * period_s, limits.longest_rest_s)
        return bool(-last.end - excused_s > longest_s or -last.top > limits.longest_exhale_s)

    def _reported_rate(
        self, counted: Rate | None, evidence: Evidence, breaths: list[Peak]
    ) -> Rate | None:
        return counted

    def _note_breaths(self, breaths: list[Peak], evidence: Evidence, *, has_rate: bool) -> None:
        self._log.count(breaths, evidence.stamp, self._period_s * has_rate)
        limit = self._apnea_limit
        starts = [evidence.stamp + one.start for one in breaths if one.rise > limit]
        self._last_full_onset = float(np.fmax(self._last_full_onset, max(starts, default=nan)))
