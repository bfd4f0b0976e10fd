from dataclasses import replace

import numpy as np
import pytest
from support.clips import DATA, needs_recordings, rates

from respiration_ros.core.records.evidence import Evidence
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.estimation.trend import TemperatureTrend
from respiration_ros.evaluation import plan
from respiration_ros.evaluation.recorded import waveform_signals
from respiration_ros.pipeline import Pattern, State

TIME = np.arange(0, 240, 0.1)
NOISE = np.random.default_rng(0).normal(0, 0.02, len(TIME))


def breathing(rate):
    return np.sin(2 * np.pi * rate / 60 * TIME)


def estimate(wave, rate_hz=10, **fields):
    estimator = Estimator()
    return [
        estimator.update(Evidence.from_signal(replace(signal, **fields)))
        for signal in waveform_signals(wave, rate_hz)
    ]


def states(vitals, start, end):
    return {one.state for one in vitals if start <= one.stamp <= end}


@pytest.mark.parametrize("rate", [5, 7.3, 15.37, 33.1, 61.7, 80])
def test_rates_across_the_range_under_drift(rate):
    found = rates(estimate((breathing(rate) + NOISE + 0.02 * TIME)[:900])[45:])
    assert len(found) >= 40
    assert np.abs(np.array(found) - rate).max() < 0.15


@pytest.mark.parametrize("rate", [8, 14])
def test_a_stronger_harmonic_does_not_double_the_rate(rate):
    found = rates(estimate((breathing(rate) + 1.2 * breathing(2 * rate) + NOISE)[:900])[40:])
    assert len(found) >= 40
    assert np.abs(np.array(found) - rate).max() < 0.3


def test_a_leap_of_the_rate_is_doubted_until_it_has_lasted():
    vitals = estimate((np.where(TIME < 40, breathing(12), breathing(36)) + NOISE)[:900])
    fast = [one.confidence for one in vitals if one.rate_bpm > 30]
    assert max(fast[:3]) < 0.8 < min(fast[15:])


def test_apnea_holds_for_minutes_and_clears():
    vitals = estimate(breathing(15) * ((TIME < 40) | (TIME > 200)) + NOISE)
    assert State.APNEA not in states(vitals, 0, 49) | states(vitals, 204, 240)
    assert states(vitals, 52, 200) == {State.APNEA}
    assert vitals[149].seconds_since_breath == pytest.approx(112, abs=3)
    assert states(vitals, 215, 240) == {State.BREATHING}


def test_each_breath_is_reported_once_and_the_last_before_a_hold_too():
    wave = (1 - np.cos(np.pi / 2 * TIME)) * np.select([TIME < 40, TIME < 72], [1, 0], 0.5) + NOISE
    estimator, reported = Estimator(), []
    for signal in waveform_signals(wave[:1075], 10):
        estimator.update(Evidence.from_signal(signal))
        reported += [(signal.stamp, breath) for breath in estimator.breaths]
    onsets = np.r_[0:40:4, 72:104:4]
    assert [one.stamp for _, one in reported] == pytest.approx(onsets + 0.5, abs=0.35)
    assert [one.depth for _, one in reported] == pytest.approx([1] * 10 + [0.5] * 8, abs=0.06)
    assert [one.inhale_s + one.exhale_s for _, one in reported] == pytest.approx(
        [3.2] * 18, abs=0.4
    )
    assert reported[9][0] < 46


def test_unmeasured_samples_are_never_apnea():
    assert State.APNEA not in states(
        estimate(np.where(TIME < 40, breathing(15), np.nan)[:900]), 0, 90
    )


def test_noise_is_no_breath():
    vitals = estimate(NOISE[:900], noise=0.02)
    assert states(vitals, 0, 29) == {State.WARMING_UP}
    assert states(vitals, 31, 90) == {State.NO_BREATH_FOUND}


def test_a_single_rate_does_not_block_every_alarm():
    estimator, vitals = Estimator(), []
    for signal in waveform_signals((breathing(20) * (TIME < 15) + NOISE)[:900], 10):
        quality = float(round(signal.stamp) == 14)
        vitals.append(
            estimator.update(Evidence.from_signal(replace(signal, noise=0.02, quality=quality)))
        )
    assert len(rates(vitals)) == 1
    assert states(vitals, 40, 90) == {State.NO_BREATH_FOUND}


def test_depth_is_against_the_persons_own_baseline():
    vitals = estimate(7 * breathing(15) * np.select([TIME < 40, TIME < 160], [1, 0.5], 1.8))
    for second, depth, pattern in [
        (35, 1, Pattern.NORMAL),
        (155, 0.5, Pattern.SHALLOW),
        (200, 1.8, Pattern.DEEP),
    ]:
        assert vitals[second].depth == pytest.approx(depth, rel=0.12)
        assert vitals[second].pattern is pattern


def test_the_temperature_trend_ignores_the_cameras_drift():
    trend = TemperatureTrend()
    values = [
        trend.update(35 + second / 50 + (second > 50), 22 + second / 50) for second in range(100)
    ]
    assert (values[40], values[-1]) == pytest.approx((0, 1))


@needs_recordings
@pytest.mark.long
def test_intensive_care_waveforms():
    scores = plan.run_tasks(plan.waveform_tasks(DATA / "waveforms"), 1)["waveforms"]
    figures = scores["estimator"].figures()
    assert figures["mae"] <= 0.6 and figures["coverage"] >= 0.9
    assert figures["confident_within_2"] >= 0.95


@needs_recordings
def test_the_sleep_traces_apneas():
    vitals = estimate(np.loadtxt(DATA / "waveforms/sleep_apnea_chest_2hz.csv", skiprows=1), 2)
    # Model-labelled: the last seconds of the still spells that last 20 s or more.
    ends = [72, 117, 157, 204, 251, 292, 333, 400, 449, 496, 539, 616, 661, 704]
    found = [State.APNEA in states(vitals, end - 12, end) for end in ends]
    assert sum(found) >= 12, found
