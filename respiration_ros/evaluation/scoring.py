"""Compares one person's results with their reference."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields

import numpy as np

from respiration_ros.core.records.vitals import Signal, State, Vitals
from respiration_ros.evaluation.metrics import agreement, max_cross_correlation, mean
from respiration_ros.evaluation.phase_locking import phase_locking_value
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.verdicts import CLEARS_WITHIN_S, WARM_UP_S, Verdict

_INTERVAL_END_S = 3.0  # the last part of an interval, whose estimates are compared with its rate
_WARM_UP_BREATHS = 3
_MIN_SCORED_HOLD_S = 15.0  # shorter holds may or may not raise an apnea


@dataclass(frozen=True)
class Strip:
    """The states and verdicts of one run by the second, which the report draws as strips."""

    duration_s: float
    states: dict[int, dict[int, State]]  # by id, and then by second
    verdicts: list[tuple[list[int], dict[int, Verdict]]]  # each person's ids and verdicts


@dataclass
class Score:
    """The raw observations of one or more runs, which `figures` reduces to numbers.

    Every field is a list, so that scores can be added up by joining them.
    """

    # Each entry holds the estimated rate, the reference rate and the confidence.
    pairs: list[tuple[float, float, float]] = field(default_factory=list)
    correlations: list[float] = field(default_factory=list)
    first_rates_s: list[float] = field(default_factory=list)
    apnea_delays_s: list[float] = field(default_factory=list)  # NaN for a hold that was missed
    # from a hold's end to its alarm's end
    apnea_clears_s: list[float] = field(default_factory=list)
    # For each second from the first alarm to the end of the hold: whether the alarm was on.
    apnea_held: list[bool] = field(default_factory=list)
    # For each second outside the holds: whether an apnea began.
    false_apneas: list[bool] = field(default_factory=list)
    # For each second in which nobody breathed: whether breathing was reported.
    false_breathing: list[bool] = field(default_factory=list)
    # For each breath: whether it was rightly called shallow, normal or deep.
    depths_named: list[bool] = field(default_factory=list)
    frame_ms: list[float] = field(default_factory=list)
    phase_lockings: list[float] = field(default_factory=list)
    # These two have an entry for each scored second. The error is NaN if no rate was given.
    verdicts: list[Verdict] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)
    # The remaining fields have an entry for each run.
    false_alarm_s: list[int] = field(default_factory=list)
    called_nobody_s: list[int] = field(default_factory=list)  # `no_subject` with somebody there
    people_counted: list[int] = field(default_factory=list)  # the most at once
    people_present: list[int] = field(default_factory=list)
    surplus_s: list[int] = field(default_factory=list)  # with more people than are present
    ids_used: list[int] = field(default_factory=list)
    found_s: list[float] = field(default_factory=list)  # until the first person; NaN for never
    strips: list[Strip] = field(default_factory=list)

    @staticmethod
    def joined(scores: Iterable["Score"]) -> "Score":
        total = Score()
        for score in scores:
            for entry in fields(Score):
                getattr(total, entry.name).extend(getattr(score, entry.name))
        return total

    def figures(self) -> dict[str, float]:
        """Returns every figure by its key in the JSON output. One that is unknown is NaN."""
        found = [delay for delay in self.apnea_delays_s if np.isfinite(delay)]
        return agreement(*np.array(self.pairs).reshape(-1, 3).T) | {
            "max_cross_correlation": mean(self.correlations),
            "first_rate_s": mean(self.first_rates_s),
            "holds": len(self.apnea_delays_s),
            "holds_found": len(found),
            "apnea_delay_s": mean(found),
            "worst_apnea_delay_s": max(found, default=np.nan),
            "worst_apnea_clear_s": max(self.apnea_clears_s, default=np.nan),
            "apnea_held": mean(self.apnea_held),
            "false_apneas": sum(self.false_apneas),
            "breathing_seconds": len(self.false_apneas),
            "false_breathing": sum(self.false_breathing),
            "nobody_seconds": len(self.false_breathing),
            "depth_named": mean(self.depths_named),
            "frame_ms": mean(self.frame_ms),
            **self._scoreboard(),
        }

    def _scoreboard(self) -> dict[str, float]:
        def total(counts: list[int]) -> float:
            return sum(counts) if counts else np.nan

        errors = np.array(self.errors)
        shares = {
            kind.name.lower(): mean([given is kind for given in self.verdicts]) for kind in Verdict
        }
        all_known = len(self.people_present) == len(self.people_counted)
        return shares | {
            "scored_seconds": len(self.verdicts),
            "seconds_mae": mean(errors[np.isfinite(errors)]),
            "seconds_coverage": mean(np.isfinite(errors)),
            "phase_locking": mean(self.phase_lockings),
            "false_alarm_s": total(self.false_alarm_s),
            "denied_s": total(self.called_nobody_s),
            "people_counted": total(self.people_counted),
            "people_present": total(self.people_present) if all_known else np.nan,
            "surplus_s": total(self.surplus_s),
            "ids_used": total(self.ids_used),
            "never_found": sum(np.isnan(self.found_s).tolist()),
            "worst_found_s": max((one for one in self.found_s if np.isfinite(one)), default=np.nan),
        }


def score(
    vitals: Sequence[Vitals],
    signals: Sequence[Signal],
    reference: Reference,
    measurable: Sequence[tuple[float, float]],
) -> Score:
    """Scores one person's rates, apneas, waveform and depths against their reference.

    `measurable` are the spans in which the person could be measured. All times are seconds since
    the first frame.
    """
    result = Score()
    if reference.not_breathing:
        breathing = {round(one.stamp) for one in vitals if one.state is State.BREATHING}
        result.false_breathing = [second in breathing for second in range(round(measurable[-1][1]))]
        return result
    result.pairs = _interval_pairs(vitals, reference) or _second_pairs(
        vitals, reference, measurable
    )
    result.first_rates_s = [
        one.stamp - measurable[0][0] for one in vitals if one.state is State.BREATHING
    ][:1]
    rated = {(one.subject_id, one.stamp) for one in vitals if one.state is State.BREATHING}
    rated_signals = [one for one in signals if (one.subject_id, one.stamp) in rated]
    if np.isfinite(locking := phase_locking_value(rated_signals, reference.breath_times)):
        result.phase_lockings.append(locking)
    if reference.holds is not None:
        _score_apnea(vitals, reference.holds, result)
    if reference.waveform is not None:
        result.correlations = _correlations(signals, reference.waveform)
    # A breath's depth is known once it has peaked, so it is read as the next one begins.
    for ending, pattern in zip(reference.breath_times[1:], reference.patterns, strict=False):
        before = [one for one in vitals if ending - 1 < one.stamp <= ending]
        if before and ending > measurable[0][0] + WARM_UP_S:
            result.depths_named.append(before[-1].pattern is pattern)
    return result


def _interval_pairs(
    vitals: Sequence[Vitals], reference: Reference
) -> list[tuple[float, float, float]]:
    """Compares each interval's rate at its end, when the estimator has had all of it."""
    pairs = []
    for _, end, rate in reference.intervals:
        rated = [
            (v.rate_bpm, v.confidence)
            for v in vitals
            if end - _INTERVAL_END_S <= v.stamp <= end and v.state is State.BREATHING
        ]
        estimate, confidence = np.median(rated, axis=0) if rated else (np.nan, np.nan)
        pairs.append((float(estimate), rate, float(confidence)))
    return pairs


def _second_pairs(
    vitals: Sequence[Vitals], reference: Reference, measurable: Sequence[tuple[float, float]]
) -> list[tuple[float, float, float]]:
    """Compares the rates each second. After the warm-up, a second without a rate counts too."""
    by_second = {
        round(one.stamp): one
        for one in sorted(vitals, key=lambda one: one.state is State.BREATHING)
    }
    restarts = [start for start, _ in measurable] + [end for _, end in reference.holds or ()]
    pairs = []
    for second in (
        second for start, end in measurable for second in range(int(start) + 1, int(end))
    ):
        rate, one = reference.rate_at(second), by_second.get(second)
        since_restart_s = second - max(start for start in restarts if start <= second)
        rated = one is not None and one.state is State.BREATHING
        if np.isfinite(rate) and (
            rated or since_restart_s > max(WARM_UP_S, _WARM_UP_BREATHS * 60 / rate)
        ):
            pairs.append((one.rate_bpm, rate, one.confidence) if one else (np.nan, rate, np.nan))
    return pairs


def _score_apnea(
    vitals: Sequence[Vitals], holds: Sequence[tuple[float, float]], result: Score
) -> None:
    times = np.array([one.stamp for one in vitals])
    alarm = np.array([one.state is State.APNEA for one in vitals], bool)
    excused = np.zeros(len(times), bool)
    for start, end in holds:
        excused |= (times >= start) & (times <= end + CLEARS_WITHIN_S)
        during = (times >= start) & (times <= end)
        if end - start < _MIN_SCORED_HOLD_S - 0.01:
            continue
        raised = times[during & alarm]
        result.apnea_delays_s.append(float(raised[0] - start) if len(raised) else np.nan)
        if len(raised):
            result.apnea_held += alarm[during & (times >= raised[0])].tolist()
            result.apnea_clears_s += (times[(times > end) & ~alarm][:1] - end).tolist()
    false_alarm = alarm & ~excused
    begins = false_alarm & ~np.r_[False, false_alarm[:-1]][: len(false_alarm)]
    result.false_apneas = begins[~excused].tolist()


def _correlations(
    signals: Sequence[Signal], waveform: tuple[np.ndarray, np.ndarray]
) -> list[float]:
    """Correlates the last 15 s of every tenth signal with the truth, at lags of up to 1 s."""
    values = []
    for signal in signals[15::10]:
        rate_hz = signal.sample_rate_hz
        samples = signal.samples[-round(15 * rate_hz) :]
        times = signal.stamp - np.arange(len(samples))[::-1] / rate_hz
        truth = np.interp(times, *waveform, left=np.nan, right=np.nan)
        values.append(max_cross_correlation(samples, truth, round(rate_hz)))
    return [value for value in values if np.isfinite(value)]
