import numpy as np
import pytest

from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.scoreboard import NOBODY
from respiration_ros.evaluation.verdicts import Verdict, scored_seconds, verdict
from respiration_ros.pipeline import State, Vitals

STEADY = Reference(intervals=((0, 100, 15),))
FAST = Reference(intervals=((0, 100, 40),))
HOLDING = Reference.from_breaths(np.r_[0:41:4, 70:100:4])


def vitals_of(what, stamp=20, subject_id=1):
    state, rate = (State(what), np.nan) if isinstance(what, str) else (State.BREATHING, what)
    return Vitals(stamp=stamp, subject_id=subject_id, state=state, rate_bpm=rate)


@pytest.mark.parametrize(
    ("vitals", "reference", "wanted"),
    [
        (vitals_of(17), STEADY, Verdict.RIGHT),
        (vitals_of(17.1), STEADY, Verdict.WRONG),
        (vitals_of(44), FAST, Verdict.RIGHT),
        (vitals_of(35.9), FAST, Verdict.WRONG),
        (vitals_of("no_breath_found"), STEADY, Verdict.WRONG),
        (vitals_of("apnea"), Reference(), Verdict.WRONG),
        (vitals_of("unreliable"), STEADY, Verdict.SILENT),
        (vitals_of(15), Reference(), Verdict.UNCHECKED),
        (vitals_of(15), NOBODY, Verdict.WRONG),
        (vitals_of("no_breath_found"), NOBODY, Verdict.RIGHT),
        (vitals_of(15, 46), HOLDING, Verdict.RIGHT),
        (vitals_of(15, 55), HOLDING, Verdict.WRONG),
        (vitals_of("apnea", 55), HOLDING, Verdict.RIGHT),
        (vitals_of("apnea", 90), HOLDING, Verdict.WRONG),
        (vitals_of("apnea"), Reference(intervals=((10, 30, 0),)), Verdict.RIGHT),
    ],
)
def test_the_verdict_of_a_second(vitals, reference, wanted):
    assert verdict(vitals, reference) is wanted


def test_only_seconds_with_a_reference_and_after_a_warm_up_are_scored():
    blocks = Reference(intervals=((2, 14, 15), (20, 33, 40)))
    assert scored_seconds(blocks, [(0, 40)], 12) == [12, 13, 14, 32, 33]
    assert scored_seconds(Reference(), [(0, 14.5)], 12) == [12, 13, 14]
    assert scored_seconds(NOBODY, [(0, 3)], 12) == [1, 2, 3]
