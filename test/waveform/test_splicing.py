from dataclasses import replace

import numpy as np
import pytest
from support.traces import traces

from respiration_ros.extraction.fused.confirmation import Confirmation
from respiration_ros.waveform.inputs import network_inputs
from respiration_ros.waveform.reading import Reading
from respiration_ros.waveform.splicing import Splicer

TIME = np.arange(1500) / 10
BREATH = np.sin(2 * np.pi * 0.25 * TIME)
SURE = Reading(
    traces(), network_inputs(traces()), BREATH[:320], *np.eye(3)[0, :, None] * np.ones(320), 2
)


def spliced(reading_at, until=1000):
    """Each window has a scale and a sign of its own, as the network's do."""
    splicer, random = Splicer(), np.random.default_rng(0)
    for end in range(320, until + 1, 10):
        reading, factor = reading_at(slice(end - 320, end)), random.choice([-3, -0.5, 1, 20])
        splicer.add(replace(reading, wave=factor * reading.wave, upward=2 * np.sign(factor)), end)
        yield splicer.samples


def test_the_scale_and_the_sign_last():
    wave = BREATH * np.where(TIME < 48, 1, 0.5)
    first, *_, last = spliced(lambda steps: replace(SURE, wave=wave[steps]))
    assert np.ptp(last[-200:]) / np.ptp(first) == pytest.approx(0.5, abs=0.02)
    assert len(last) == 450 and np.corrcoef(last, wave[550:1000])[0, 1] > 0.99


def test_the_scale_lasts_when_the_waveform_turns_from_motion_to_warmth():
    warmth = np.cos(2 * np.pi * 0.25 * TIME)
    first, *_, last = spliced(
        lambda at: replace(SURE, wave=(BREATH if at.stop < 500 else warmth)[at])
    )
    assert np.ptp(last[-200:]) / np.ptp(first) == pytest.approx(1, abs=0.1)


def test_one_poor_window_leaves_the_past_alone():
    noise = np.random.default_rng(1).normal(size=320).cumsum()
    poor = replace(SURE, wave=noise, p_seen=SURE.p_hidden, p_hidden=SURE.p_seen)
    *_, last = spliced(lambda at: poor if at.stop == 1000 else replace(SURE, wave=BREATH[at]))
    assert np.corrcoef(last[:-50], BREATH[550:950])[0, 1] > 0.95


def test_what_cannot_be_told_is_unknown():
    hidden = (TIME > 90) * 1.0
    *_, last = spliced(
        lambda at: replace(SURE, wave=BREATH[at], p_seen=1 - hidden[at], p_hidden=hidden[at])
    )
    assert np.isnan(last[-95:]).all() and np.isfinite(last[:-100]).all()


@pytest.mark.parametrize("breathed_until_s", [0, 60])
def test_stillness_takes_more_proof_where_no_breath_was_ever_seen(breathed_until_s):
    still = (breathed_until_s <= TIME) * 1.0
    *_, last = spliced(
        lambda at: replace(
            SURE,
            wave=BREATH[at],
            p_seen=1 - still[at],
            p_absent=0.9 * still[at],
            p_hidden=still[at] / 10,
        )
    )
    assert np.isfinite(last[-200:]).mean() == bool(breathed_until_s)


def test_breaths_that_the_network_misses_are_still_too_large_for_an_apnea():
    missed = (TIME > 80) * 1.0
    *_, last = spliced(
        lambda at: replace(SURE, wave=BREATH[at], p_seen=1 - missed[at], p_absent=missed[at])
    )
    assert np.ptp(last[-150:]) / np.ptp(last[:150]) == pytest.approx(0.2, abs=0.02)


def seconds_until_confirmed(still_s):
    confirmation = Confirmation()
    for _ in range(still_s):
        confirmation.add(replace(SURE, p_seen=SURE.p_absent, p_absent=SURE.p_seen))
    for second in range(1, 30):
        confirmation.add(SURE)
        if confirmation.quality(SURE) > 0.65:
            return second
    return None


def test_a_first_breath_needs_more_evidence_the_longer_there_was_none():
    assert [seconds_until_confirmed(still_s) for still_s in (0, 6, 3600)] == [2, 5, 10]


def test_a_measured_hold_outlasts_a_blip_of_doubt():
    still = (TIME > 60) * 1.0
    hidden = still * np.select([TIME < 85, TIME < 86.5], [0.05, 0.8], 0.3)
    *_, last = spliced(
        lambda at: replace(
            SURE,
            wave=(BREATH * (1 - still))[at],
            p_seen=1 - still[at],
            p_absent=(still - hidden)[at],
            p_hidden=hidden[at],
        )
    )
    assert np.isfinite(last[-120:]).all() and np.isnan(last[-150:-135]).all()
