from dataclasses import replace

import numpy as np
import pytest
from support.clips import DATA, needs_recordings, rates

from respiration_ros.core.records.evidence import Evidence, Probabilities
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.evaluation import plan
from respiration_ros.evaluation.recorded import waveform_signals
from respiration_ros.pipeline import Pattern, State

TIME = np.arange(0, 240, 0.1)
NOISE = np.random.default_rng(0).normal(0, 0.02, len(TIME))
SHORT_TIME = np.arange(1200) / 10
BREATH = np.sin(2 * np.pi * 0.25 * SHORT_TIME)
LOW_NOISE = np.random.default_rng(0).normal(0, 0.01, len(SHORT_TIME))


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


def test_a_leap_of_the_rate_has_low_confidence_until_it_has_lasted():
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
    vitals = estimate(np.where(TIME < 40, breathing(15), np.nan)[:900])
    assert states(vitals, 30, 40) == {State.BREATHING}
    assert states(vitals, 55, 90) == {State.UNRELIABLE}
    assert State.APNEA not in states(vitals, 0, 90)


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


@needs_recordings
@pytest.mark.long
def test_intensive_care_waveforms():
    scores = plan.run_jobs(plan.waveform_jobs(DATA / "waveforms"), 1)["waveforms"]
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


def estimate_with_probabilities(wave, absent, obscured=0 * SHORT_TIME, **fields):
    """Returns the vital signs by second, from evidence that has the network's probabilities."""
    estimator, vitals = Estimator(), {}
    for end in range(50, len(SHORT_TIME), 10):
        at = slice(max(end - 450, 0), end)
        probabilities = Probabilities(1 - absent[at] - obscured[at], absent[at], obscured[at])
        evidence = Evidence(
            stamp=end / 10,
            subject_id=1,
            method="fused",
            wave=(wave + LOW_NOISE)[at],
            probabilities=probabilities,
            quality=probabilities.quality,
            noise=0.01,
        )
        vitals[end // 10] = estimator.update(replace(evidence, **fields))
    return vitals


def seconds_in(vitals, state):
    return [second for second, one in vitals.items() if one.state is state]


@pytest.mark.parametrize(("breathed_until_s", "state"), [(0, State.UNRELIABLE), (60, State.APNEA)])
def test_stillness_takes_more_proof_where_no_breath_was_ever_seen(breathed_until_s, state):
    still = breathed_until_s <= SHORT_TIME
    assert (
        estimate_with_probabilities(BREATH * ~still, 0.9 * still, 0.1 * still)[100].state is state
    )


@pytest.mark.parametrize(("obscured", "state"), [(0.3, State.APNEA), (0.7, State.UNRELIABLE)])
def test_a_stop_is_an_apnea_unless_the_breath_is_more_likely_obscured(obscured, state):
    still = SHORT_TIME >= 60
    assert (
        estimate_with_probabilities(BREATH * ~still, (1 - obscured) * still, obscured * still)[
            75
        ].state
        is state
    )


def test_breaths_that_the_network_misses_are_still_too_large_for_an_apnea():
    vitals = estimate_with_probabilities(BREATH, (SHORT_TIME > 60) * 1.0)
    assert vitals[50].state is State.BREATHING and not seconds_in(vitals, State.APNEA)


def test_a_first_breath_needs_more_evidence_the_longer_there_was_none():
    def delay_s(still_s):
        still = still_s > SHORT_TIME
        vitals = estimate_with_probabilities(BREATH * ~still, still * 1.0)
        return seconds_in(vitals, State.BREATHING)[0] - still_s

    assert delay_s(0) + 3 <= delay_s(60) <= 20


def test_an_apnea_comes_no_sooner_than_it_is_due_and_outlasts_being_briefly_obscured():
    still = SHORT_TIME > 60
    obscured = still * np.select([SHORT_TIME < 85, SHORT_TIME < 86.5], [0.05, 0.8], 0.3)
    apnea = seconds_in(
        estimate_with_probabilities(BREATH * ~still, still - obscured, obscured), State.APNEA
    )
    assert 69 <= apnea[0] <= 72 and apnea == list(range(apnea[0], 120))


@pytest.mark.parametrize("view", [view for view in View if view is not View.GOOD])
def test_a_poor_view_is_no_evidence_of_anything(view):
    vitals = estimate_with_probabilities(
        BREATH * (SHORT_TIME < 60), (SHORT_TIME >= 60) * 1.0, view=view
    ).values()
    assert {(one.state, one.reason) for one in vitals} == {(State.UNRELIABLE, view.value)}


def test_warming_up_says_at_once_what_is_in_the_way():
    first = estimate_with_probabilities(
        BREATH, 0 * SHORT_TIME, 1 + 0 * SHORT_TIME, obstacle=Visibility.MOVEMENT
    )[5]
    assert (first.state, first.reason) == (State.WARMING_UP, "movement")


@pytest.mark.parametrize(("share", "is_apnea"), [(0.15, True), (0.3, False)])
def test_an_apnea_is_a_swing_below_a_fifth_of_the_usual_breath(share, is_apnea):
    vitals = estimate((breathing(15) * np.where(TIME < 40, 1, share))[:650])
    assert states(vitals, 58, 65) == {State.APNEA if is_apnea else State.BREATHING}
