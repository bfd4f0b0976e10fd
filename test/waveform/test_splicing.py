from dataclasses import replace

import numpy as np
import pytest
from support.traces import traces

from respiration_ros.core.records.evidence import Evidence, Probabilities
from respiration_ros.waveform.inference import Inference
from respiration_ros.waveform.inputs import network_inputs
from respiration_ros.waveform.splicing import Splicer

TIME = np.arange(1500) / 10
BREATH = np.sin(2 * np.pi * 0.25 * TIME)
ALWAYS, NEVER = np.ones(320), np.zeros(320)
SURE = Inference(
    traces(), network_inputs(traces()), BREATH[:320], Probabilities(ALWAYS, NEVER, NEVER), 2
)


def spliced(inference_at, until=1000):
    """Yields the published samples. Each window has its own scale and sign, like the network's."""
    splicer, random = Splicer(), np.random.default_rng(0)
    for end in range(320, until + 1, 10):
        inference, factor = inference_at(slice(end - 320, end)), random.choice([-3, -0.5, 1, 20])
        splicer.add(
            replace(inference, wave=factor * inference.wave, upright_log_odds=2 * np.sign(factor)),
            end,
        )
        wave, probabilities = splicer.until(end)
        yield Evidence(
            stamp=end / 10, subject_id=1, method="fused", wave=wave, probabilities=probabilities
        ).signal.samples


def test_the_scale_and_the_sign_last():
    wave = BREATH * np.where(TIME < 48, 1, 0.5)
    first, *_, last = spliced(lambda at: replace(SURE, wave=wave[at]))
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
    poor = replace(SURE, wave=noise, probabilities=Probabilities(NEVER, NEVER, ALWAYS))
    *_, last = spliced(lambda at: poor if at.stop == 1000 else replace(SURE, wave=BREATH[at]))
    assert np.corrcoef(last[:-50], BREATH[550:950])[0, 1] > 0.95


def test_what_cannot_be_told_is_unknown():
    obscured = (TIME > 90) * 1.0
    *_, last = spliced(
        lambda at: replace(
            SURE,
            wave=BREATH[at],
            probabilities=Probabilities(1 - obscured[at], NEVER, obscured[at]),
        )
    )
    assert np.isnan(last[-95:]).all() and np.isfinite(last[:-100]).all()


def test_the_waveform_is_not_shrunk_where_the_network_sees_a_hold():
    still = (TIME > 80) * 1.0
    *_, last = spliced(
        lambda at: replace(
            SURE, wave=BREATH[at], probabilities=Probabilities(1 - still[at], still[at], NEVER)
        )
    )
    assert np.ptp(last[-150:]) / np.ptp(last[:150]) == pytest.approx(1, abs=0.05)


def test_a_window_counts_for_little_where_it_sees_no_breathing():
    clear = 1.0 * (np.arange(320) // 80 != 1)
    partly_flat = replace(
        SURE, wave=clear * BREATH[680:1000], probabilities=Probabilities(clear, NEVER, 1 - clear)
    )
    *_, last = spliced(
        lambda at: partly_flat if at.stop == 1000 else replace(SURE, wave=BREATH[at])
    )
    assert np.ptp(last[215:285]) / np.ptp(last[:70]) == pytest.approx(1, abs=0.1)
