"""Turns one subject's evidence into vital signs, second by second."""

from math import inf, isnan, nan

import numpy as np

from respiration_ros.core.records.evidence import (
    HIGH_PROBABILITY,
    MAX_P_OBSCURED,
    RECENT_SAMPLES,
    Evidence,
    Probabilities,
)
from respiration_ros.core.records.reasons import Reason, Rhythm, Visibility
from respiration_ros.core.records.vitals import Breath, Pattern, Vitals
from respiration_ros.estimation.breath_log import BreathLog
from respiration_ros.estimation.breaths import Peak, fill_gaps, find_breaths
from respiration_ros.estimation.rate import Rate, count_rate, since_last_hold
from respiration_ros.estimation.states import Conditions, StateThresholds, decide_state
from respiration_ros.estimation.stillness import (
    excursion,
    may_be_panting,
    noise_swing,
    without_ripples,
)
from respiration_ros.estimation.trend import TemperatureTrend

# The baseline of depth has settled once rates of this confidence have been given for this long.
_SETTLING_CONFIDENCE = 0.8
_SETTLING_SECONDS = 60
_MIN_RATED_SECONDS = 2  # for somebody to count as having breathed; a single rate may be chance


class Estimator:
    """Estimates one subject's state, rate and depth, and remembers how they have breathed so far.

    Call `update` once a second. `apnea_s` is the time without breathing that makes an apnea.
    papers/estimator.py overrides `_weighted_wave`, `_may_breathe` and `_reported_rate`.
    """

    def __init__(self, apnea_s: float = 10.0, thresholds: StateThresholds | None = None) -> None:
        self.apnea_s = apnea_s
        self._thresholds = thresholds or StateThresholds()
        self.breaths: list[Breath] = []  # the breaths whose end the latest update found
        self._breath_log = BreathLog()
        self._trend = TemperatureTrend()

        # No rate is given until the network has shown breathing in enough windows in a row.
        self.is_breath_confirmed = False
        self._convincing_windows = 0
        self._needed_windows = float(self._thresholds.min_first_breath_windows)

        self._in_apnea = False
        self._awaits_rate = False  # true from the start of an apnea until the next rate
        self._last_apnea_at = -inf
        self._last_full_onset = nan  # when the latest breath too large for an apnea began

        self._first_sample_at = nan
        self._period_s = 4.0  # the period at the latest rate, and until then a typical one
        self._rated_seconds = 0
        self._confident_seconds = 0
        # The stamp and the method of the latest evidence, and the minimum length of the next.
        self._previous = (-inf, "", 0)

    def continues(self, evidence: Evidence) -> bool:
        """Whether the evidence continues the last. If not, the extractor has started over.

        Its waveform then has a new scale, so the subject needs a new Estimator.
        """
        stamp, method, min_length = self._previous
        return (
            evidence.stamp >= stamp
            and evidence.method == method
            and len(evidence.wave) >= min_length
        )

    def update(self, evidence: Evidence) -> Vitals:
        """Takes this second's evidence, and returns the vital signs without zone or attendant."""
        stamp = evidence.stamp
        self._previous = (stamp, evidence.method, int(0.9 * len(evidence.wave)))
        if isnan(self._first_sample_at):
            self._first_sample_at = stamp - len(evidence.wave) / evidence.sample_rate_hz
        self.breaths = []
        conditions, rate = self._assess(evidence)
        state, reason = decide_state(conditions)
        return Vitals(
            stamp=stamp,
            subject_id=evidence.subject_id,
            state=state,
            reason=evidence.external_reason or (reason.value if reason else ""),
            method=evidence.method,
            rate_bpm=rate.bpm if rate else nan,
            confidence=rate.confidence if rate else nan,
            depth=self._breath_log.depth.latest if rate else nan,
            pattern=self._breath_log.depth.pattern if rate else Pattern.UNKNOWN,
            seconds_since_breath=nan
            if conditions.blocked_by
            else stamp - self._breath_log.last_start,
            skin_temperature_c=evidence.skin_temperature_c,
            temperature_trend_k=self._trend.update(
                evidence.skin_temperature_c, evidence.ambient_temperature_c
            ),
        )

    def _assess(self, evidence: Evidence) -> tuple[Conditions, Rate | None]:
        """Returns the inputs of the table of states, and the rate if there is one."""
        thresholds, rate_hz = self._thresholds, evidence.sample_rate_hz
        if evidence.blocked_by:
            self._breath_log.skip_to(evidence.stamp)
            return Conditions(blocked_by=evidence.blocked_by), None
        if probabilities := evidence.probabilities:
            self._confirm_first_breath(probabilities)
        is_measured = not probabilities or self._measured(probabilities)[-RECENT_SAMPLES:].any()
        obstacle = None if evidence.obstacle is Visibility.CLEAR else evidence.obstacle
        age_s = evidence.stamp - self._first_sample_at
        warm_up_s = thresholds.warm_up_s if is_measured else thresholds.obstructed_warm_up_s
        is_warming_up = not self._rated_seconds and age_s < warm_up_s
        samples = self._weighted_wave(evidence)
        if not is_measured or np.isfinite(samples).sum() < thresholds.min_signal_s * rate_hz:
            cause = None if is_measured else obstacle
            if not (cause or is_warming_up):
                cause = Visibility.UNCLEAR
            return Conditions(is_warming_up=is_warming_up, why_no_rate=cause), None

        noise = noise_swing(samples, evidence.noise)
        rate, why_no_rate = self._estimate_rate(evidence, samples, noise)
        if rate:
            self._rated_seconds += 1
            if rate.confidence >= _SETTLING_CONFIDENCE:
                self._confident_seconds += 1
            self._in_apnea = self._awaits_rate = False
            return Conditions(has_rate=True), rate

        has_breathed = self._rated_seconds >= _MIN_RATED_SECONDS
        if has_breathed:
            self._in_apnea = self._is_apnea(evidence, samples, noise)
        if self._in_apnea:
            self._awaits_rate, self._last_apnea_at = True, evidence.stamp
            self._breath_log.last_start = (
                self._last_full_onset
            )  # any ripples since were not breaths
        flat_s = min(thresholds.flat_s, len(samples) / rate_hz)
        is_flat = not (has_breathed or self._may_breathe(evidence)) and (
            excursion(samples, rate_hz, self._period_s, flat_s) < 2 * noise
        )
        if is_warming_up:
            # Having no rate yet needs no explanation, so only a specific obstacle is named.
            names_obstacle = obstacle is not Visibility.UNCLEAR and self._may_breathe(evidence)
            why_no_rate = obstacle if names_obstacle else None
        conditions = Conditions(
            is_apnea=self._in_apnea,
            is_flat=is_flat,
            is_warming_up=is_warming_up,
            why_no_rate=why_no_rate,
        )
        return conditions, None

    def _confirm_first_breath(self, probabilities: Probabilities) -> None:
        """Sets `is_breath_confirmed` once enough windows in a row have shown breathing."""
        thresholds = self._thresholds
        if self.is_breath_confirmed:
            return
        breathing_samples = (probabilities.belief > thresholds.first_breath_probability).sum()
        is_convincing = breathing_samples >= thresholds.first_breath_samples
        self._convincing_windows = self._convincing_windows + 1 if is_convincing else 0
        if probabilities.is_still:
            self._needed_windows = min(
                self._needed_windows + 0.5, thresholds.max_first_breath_windows
            )
        # The newest samples must show breathing too: evidence that is fading confirms nothing.
        self.is_breath_confirmed = (
            self._convincing_windows >= self._needed_windows
            and probabilities.quality > thresholds.first_breath_probability
        )

    def _measured(self, probabilities: Probabilities) -> np.ndarray:
        """Returns the mask of measured samples, which is stricter before the first breath."""
        if self.is_breath_confirmed:
            return probabilities.measured(MAX_P_OBSCURED)
        return probabilities.measured(self._thresholds.max_obscured_before_breath)

    def _weighted_wave(self, evidence: Evidence) -> np.ndarray:
        """Returns the waveform to look for breaths in, with NaN where it was not measured.

        It is damped where the network finds breathing absent. The weights apply to the increments,
        so that a change of weight does not itself move the waveform.
        """
        wave, probabilities = evidence.wave, evidence.probabilities
        if probabilities is None or not np.isfinite(wave).any():
            return wave
        min_weight = self._thresholds.absent_weight if self.is_breath_confirmed else 0.0
        weight = np.interp(probabilities.absent, self._thresholds.absent_ramp, (1, min_weight))
        gapless = fill_gaps(wave)
        damped = np.cumsum(np.diff(gapless, prepend=gapless[0]) * weight)
        return np.where(self._measured(probabilities) & np.isfinite(wave), damped, np.nan)

    def _may_breathe(self, evidence: Evidence) -> bool:
        """Whether the quality leaves open that they breathe, however flat the waveform is."""
        return evidence.quality > self._thresholds.max_still_quality

    def _is_apnea(self, evidence: Evidence, samples: np.ndarray, noise: float) -> bool:
        """Whether somebody who has breathed, and has no rate this second, is in an apnea."""
        thresholds, rate_hz = self._thresholds, evidence.sample_rate_hz
        usual_depth = self._usual_depth
        swing = excursion(samples, rate_hz, self._period_s, self.apnea_s)
        if self._in_apnea:
            # Only a measured movement ends an apnea. An unknown swing is NaN, which compares false.
            has_resumed = swing >= thresholds.resumed_share * usual_depth
            return not has_resumed
        if self._may_breathe(evidence) or evidence.stamp - self._last_full_onset < self.apnea_s:
            return False
        newest = samples[-round(self.apnea_s * rate_hz) :]
        min_swing = max(noise, thresholds.panting_share * usual_depth)
        return swing < self._apnea_limit and not may_be_panting(newest, rate_hz, min_swing)

    @property
    def _usual_depth(self) -> float:
        """The size of this person's usual breath, in the waveform's unit.

        Somebody who only ever gasps between holds has no true baseline, so until there is a
        settled one, their larger recent breaths count too.
        """
        is_settled = self._confident_seconds > _SETTLING_SECONDS
        return self._breath_log.depth.baseline if is_settled else self._breath_log.depth.reference

    @property
    def _apnea_limit(self) -> float:
        """The swing below which the chest counts as still. It is NaN before the first rate."""
        return self._thresholds.apnea_share * self._usual_depth

    def _estimate_rate(
        self, evidence: Evidence, samples: np.ndarray, noise: float
    ) -> tuple[Rate | None, Reason | None]:
        """Returns the rate or None, and the reason to give if it is None. Logs the breaths too."""
        peaks = self._find_peaks(evidence, samples, noise)
        breaths = [peak for peak in peaks if peak.is_breath]
        is_pausing = self._is_pausing(breaths, samples, evidence.sample_rate_hz)
        is_reliable = self._is_reliable(evidence)
        rate = None
        if is_reliable and not is_pausing:
            rate = self._reported_rate(
                self._count_rate(peaks, samples, evidence), evidence, breaths
            )
        if rate:
            self._period_s = 60 / rate.bpm
        if is_reliable and (self._rated_seconds or rate):
            self._log_breaths(breaths, evidence, has_rate=bool(rate))
        self._report_breaths(breaths if is_pausing else breaths[:-1], evidence)
        if is_pausing and self._rated_seconds:
            return None, Rhythm.PAUSE
        if not (is_reliable and breaths):
            return rate, Visibility.UNCLEAR
        return rate, Rhythm.IRREGULAR if len(since_last_hold(breaths)) > 3 else Rhythm.TOO_FEW

    def _is_reliable(self, evidence: Evidence) -> bool:
        """Whether the evidence is good enough for its peaks to be counted as breaths."""
        quality = 1.0 if isnan(evidence.quality) else evidence.quality
        if not evidence.probabilities:
            return quality >= self._thresholds.min_rate_quality
        min_quality = HIGH_PROBABILITY if self._awaits_rate else self._thresholds.min_rate_quality
        return quality >= min_quality and self.is_breath_confirmed

    def _find_peaks(self, evidence: Evidence, samples: np.ndarray, noise: float) -> list[Peak]:
        thresholds, depth = self._thresholds, self._breath_log.depth
        min_swing = np.fmax(noise, thresholds.panting_share * depth.baseline)
        return without_ripples(
            find_breaths(samples, evidence.sample_rate_hz, min_swing),
            min_rise=self._apnea_limit,
            max_gap_s=self.apnea_s,
            max_panting_period_s=(
                thresholds.panting_period_ratio * np.fmax(self._period_s, depth.period_s)
            ),
        )

    def _count_rate(
        self, peaks: list[Peak], samples: np.ndarray, evidence: Evidence
    ) -> Rate | None:
        """Returns the counted rate with its confidence scaled by the quality; None if too low."""
        if not (rate := count_rate(peaks, np.isnan(samples), evidence.sample_rate_hz)):
            return None
        confidence = rate.confidence * (1.0 if isnan(evidence.quality) else evidence.quality)
        return Rate(rate.bpm, confidence) if confidence >= self._thresholds.min_confidence else None

    def _is_pausing(self, breaths: list[Peak], samples: np.ndarray, sample_rate_hz: float) -> bool:
        """Whether the last breath ended longer ago than a normal rest between breaths lasts."""
        if not breaths:
            return True
        thresholds, last = self._thresholds, breaths[-1]
        period_s = last.middle - breaths[-2].middle if len(breaths) > 1 else self._period_s
        # A short gap in the waveform may hide a breath, so it does not count toward the rest.
        unmeasured = np.isnan(samples[int(last.end * sample_rate_hz) - 1 :]).sum()
        bridged_s = min(unmeasured, RECENT_SAMPLES) / sample_rate_hz
        max_rest_s = min(
            thresholds.rest_s + thresholds.rest_periods * period_s, thresholds.max_rest_s
        )
        return bool(-last.end - bridged_s > max_rest_s or -last.top > thresholds.max_exhale_s)

    def _reported_rate(
        self, counted: Rate | None, evidence: Evidence, breaths: list[Peak]
    ) -> Rate | None:
        """Returns the rate to publish. A paper's method overrides this with its own rule."""
        return counted

    def _log_breaths(self, breaths: list[Peak], evidence: Evidence, *, has_rate: bool) -> None:
        self._breath_log.count(breaths, evidence.stamp, self._period_s if has_rate else 0.0)
        limit = self._apnea_limit
        starts = [evidence.stamp + breath.start for breath in breaths if breath.rise > limit]
        self._last_full_onset = float(np.fmax(self._last_full_onset, max(starts, default=nan)))

    def _report_breaths(self, ended: list[Peak], evidence: Evidence) -> None:
        # A later window may take the ripples in an apnea for breaths, so small peaks from before
        # the end of the latest apnea are left out.
        apnea_end, limit = self._last_apnea_at - evidence.stamp, self._apnea_limit
        genuine = [breath for breath in ended if breath.start > apnea_end or breath.rise > limit]
        self.breaths = self._breath_log.report(genuine, evidence)
