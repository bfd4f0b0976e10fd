from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.clips import RATE, clip, final_rate, rates, run, the_clean_rate

from respiration_ros.core.numerics.periodic_trigger import PeriodicTrigger
from respiration_ros.imaging.stamps import StampAction, StampGuard
from respiration_ros.pipeline import Frame, State


def restamped(change):
    return [Frame(change(index, frame.stamp), frame.image) for index, frame in enumerate(clip())]


FAULTS = {
    "every frame twice": lambda: [frame for frame in clip() for _ in range(2)],
    "pairs share a stamp": lambda: restamped(lambda index, stamp: index // 2 / 5),
    "one a second set back": lambda: restamped(lambda index, stamp: stamp - (index % 10 == 9)),
    "one far ahead": lambda: restamped(lambda index, stamp: stamp + 500 * (index == 150)),
    "a leap of seconds": lambda: restamped(lambda index, stamp: stamp + 2.5 * (index > 120)),
    "a leap of an hour": lambda: restamped(lambda index, stamp: stamp + 3600 * (index > 60)),
    "a leap back": lambda: restamped(lambda index, stamp: stamp + 50 - 20 * (index > 50)),
    "seconds since 1970": lambda: restamped(lambda index, stamp: stamp + 1.8e9),
    "uneven intervals": lambda: clip(fps=9, uneven_timing=True),
    "two in five lost": lambda: clip(lost_share=0.4),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_faulty_time_gives_the_clean_rate(fault):
    vitals = run(FAULTS[fault]())
    assert final_rate(vitals) == the_clean_rate()
    assert np.abs(np.array(rates(vitals)) - RATE).max() < 1


def test_a_loop_starts_over_with_a_new_id_and_no_stale_rate():
    second = [one for one in run(clip() * 2) if one.subject_id != 1]
    assert {one.subject_id for one in second} == {2}
    assert {one.state for one in second[:6]} == {State.WARMING_UP}
    assert final_rate(second) == the_clean_rate()


def test_stuck_stamps_are_reported(caplog):
    assert not rates(run(restamped(lambda index, stamp: 5.0)))
    assert "do not advance" in caplog.text


@given(st.lists(st.one_of(st.floats(0, 20), st.floats()), max_size=60))
def test_accepted_stamps_rise_between_restarts(stamps):
    guard = StampGuard()
    kept = [
        (stamp, verdict)
        for stamp in stamps
        if (verdict := guard.check(stamp)) is not StampAction.DROP
    ]
    assert all(
        later > earlier or verdict is StampAction.RESTART
        for (earlier, _), (later, verdict) in pairwise(kept)
    )


@given(st.lists(st.floats(0, 1e6), max_size=20), st.floats(0, 1e6))
def test_steady_stamps_are_soon_accepted_whatever_came_before(before, start):
    guard = StampGuard()
    verdicts = [
        guard.check(stamp) for stamp in [*before, *(start + step / 10 for step in range(40))]
    ]
    assert set(verdicts[-15:]) == {StampAction.ACCEPT}


@given(st.floats(0, 2e9), st.lists(st.floats(0.01, 0.9), min_size=1, max_size=80))
def test_the_metronome_keeps_its_beat(start, steps):
    metronome = PeriodicTrigger(1.0)
    beats = sum(metronome.due(start + elapsed) for elapsed in np.cumsum([0, *steps]))
    assert abs(beats - 0.5 - sum(steps)) <= 0.51
