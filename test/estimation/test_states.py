"""The estimator on evidence with the network's probabilities."""

from dataclasses import replace

import numpy as np
import pytest

from respiration_ros.core.records.evidence import Evidence, Probabilities
from respiration_ros.core.records.reasons import View, Visibility
from respiration_ros.estimation.estimator import Estimator
from respiration_ros.pipeline import State

TIME = np.arange(1200) / 10
BREATH = np.sin(2 * np.pi * 0.25 * TIME)
NOISE = np.random.default_rng(0).normal(0, 0.01, len(TIME))


def estimate(wave, absent, hidden=0 * TIME, **fields):
    """By second."""
    estimator, vitals = Estimator(), {}
    for end in range(50, len(TIME), 10):
        at = slice(max(end - 450, 0), end)
        sure = Probabilities(1 - absent[at] - hidden[at], absent[at], hidden[at])
        evidence = Evidence(
            stamp=end / 10,
            subject_id=1,
            method="fused",
            wave=(wave + NOISE)[at],
            probabilities=sure,
            quality=sure.quality,
            noise=0.01,
        )
        vitals[end // 10] = estimator.update(replace(evidence, **fields))
    return vitals


def seconds(vitals, state):
    return [second for second, one in vitals.items() if one.state is state]


@pytest.mark.parametrize(("breathed_until_s", "state"), [(0, State.UNRELIABLE), (60, State.APNEA)])
def test_stillness_takes_more_proof_where_no_breath_was_ever_seen(breathed_until_s, state):
    still = breathed_until_s <= TIME
    assert estimate(BREATH * ~still, 0.9 * still, 0.1 * still)[100].state is state


@pytest.mark.parametrize(("hidden", "state"), [(0.3, State.APNEA), (0.7, State.UNRELIABLE)])
def test_a_stop_is_an_apnea_unless_the_breath_is_more_likely_hidden(hidden, state):
    still = TIME >= 60
    assert estimate(BREATH * ~still, (1 - hidden) * still, hidden * still)[75].state is state


def test_breaths_that_the_network_misses_are_still_too_large_for_an_apnea():
    vitals = estimate(BREATH, (TIME > 60) * 1.0)
    assert vitals[50].state is State.BREATHING and not seconds(vitals, State.APNEA)


def test_a_first_breath_needs_more_evidence_the_longer_there_was_none():
    def delay_s(still_s):
        still = still_s > TIME
        return seconds(estimate(BREATH * ~still, still * 1.0), State.BREATHING)[0] - still_s

    assert delay_s(0) + 3 <= delay_s(60) <= 20


def test_an_apnea_comes_no_sooner_than_it_is_due_and_outlasts_a_blip_of_doubt():
    still = TIME > 60
    hidden = still * np.select([TIME < 85, TIME < 86.5], [0.05, 0.8], 0.3)
    apnea = seconds(estimate(BREATH * ~still, still - hidden, hidden), State.APNEA)
    assert 69 <= apnea[0] <= 72 and apnea == list(range(apnea[0], 120))


@pytest.mark.parametrize("view", [one for one in View if one is not View.GOOD])
def test_a_poor_view_is_no_evidence_of_anything(view):
    vitals = estimate(BREATH * (TIME < 60), (TIME >= 60) * 1.0, view=view).values()
    assert {(one.state, one.reason) for one in vitals} == {(State.UNRELIABLE, view.value)}


def test_warming_up_says_at_once_what_is_in_the_way():
    first = estimate(BREATH, 0 * TIME, 1 + 0 * TIME, obstacle=Visibility.MOVEMENT)[5]
    assert (first.state, first.reason) == (State.WARMING_UP, "movement")
