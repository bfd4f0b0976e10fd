from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.clips import RATE, clip, final_rate, rates, run, the_clean_rate

from respiration_ros.imaging.stamps import (
    STAMPS_TO_JUDGE,
    StampAction,
    StampChooser,
    StampGuard,
    stamp_fault,
)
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
        (stamp, action)
        for stamp in stamps
        if (action := guard.check(stamp)) is not StampAction.DROP
    ]
    assert [stamp for stamp, _ in kept[:1]] == list(filter(np.isfinite, stamps))[:1]
    assert all(
        later > earlier or action is StampAction.RESTART
        for (earlier, _), (later, action) in pairwise(kept)
    )


@given(st.lists(st.floats(0, 1e6), max_size=20), st.floats(0, 1e6))
def test_steady_stamps_are_soon_accepted_whatever_came_before(before, start):
    guard = StampGuard()
    actions = [
        guard.check(stamp) for stamp in [*before, *(start + index / 10 for index in range(40))]
    ]
    assert set(actions[-15:]) == {StampAction.ACCEPT}


@pytest.mark.parametrize(
    ("stamps", "fault"),
    [
        (np.arange(16) / 10, ""),
        (np.r_[0:8, 600:608] / 10, ""),
        (np.arange(16) * 4.9, ""),
        (np.arange(16) * 5.1, "are too far apart to be seconds"),
        (np.arange(16) * 0.004, ""),
        (np.arange(16) * 0.002, "barely advance, or come in bunches"),
        (np.arange(16) // 4, "barely advance, or come in bunches"),
        (np.full(5, 7), "do not advance"),
        (np.full(4, 7), ""),
    ],
)
def test_a_fault_of_the_stamps_is_named(stamps, fault):
    assert stamp_fault(stamps.tolist()) == fault


def uses_arrival(chooser, stamps):
    """Returns for each stamp whether its time of arrival was chosen instead."""
    return [chooser.choose(stamp, arrival=-1.0) == -1.0 for stamp in stamps]


def test_the_chooser_keeps_good_stamps():
    chooser, stamps = StampChooser(), [index / 10 for index in range(40)]
    assert [chooser.choose(stamp, stamp + 100) for stamp in stamps] == stamps
    assert chooser.fault == ""


def test_the_chooser_replaces_unset_stamps_from_the_second_on():
    chooser = StampChooser()
    assert uses_arrival(chooser, [0.0] * 3) == [False, True, True]
    assert chooser.fault == "do not advance"


@pytest.mark.parametrize(("interval_s", "fault"), [(0, "do not advance"), (100, "too far apart")])
def test_the_chooser_replaces_wrong_stamps_once_it_has_seen_enough(interval_s, fault):
    chooser, stamps = StampChooser(), [5 + index * interval_s for index in range(STAMPS_TO_JUDGE)]
    assert uses_arrival(chooser, stamps) == [False] * (STAMPS_TO_JUDGE - 1) + [True]
    assert fault in chooser.fault


def test_the_chooser_returns_to_the_stamps_only_when_all_recent_ones_advance():
    chooser = StampChooser()
    uses_arrival(chooser, [5.0] * STAMPS_TO_JUDGE)
    mended = [5 + index / 10 for index in range(1, STAMPS_TO_JUDGE)]
    assert uses_arrival(chooser, mended[:-1]) == [True] * (STAMPS_TO_JUDGE - 2)
    assert chooser.fault == ""
    assert uses_arrival(chooser, mended[-1:]) == [False]


@pytest.mark.parametrize(("gap_s", "action"), [(36, StampAction.ACCEPT), (38, StampAction.RESTART)])
def test_a_gap_counts_once_confirmed_and_a_long_one_restarts(gap_s, action):
    guard = StampGuard()
    assert [guard.check(stamp) for stamp in (0, gap_s, gap_s + 0.1)] == [
        StampAction.ACCEPT,
        StampAction.DROP,
        action,
    ]
