import numpy as np
import pytest

from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.scoreboard import NOBODY, Truth, score_people, score_seconds
from respiration_ros.evaluation.trial import Outcome, Trial
from respiration_ros.pipeline import State, Vitals

STEADY = Reference(intervals=((0, 100, 15),))


def no_breath(subject_id, seconds):
    return [
        Vitals(stamp=second, subject_id=subject_id, state=State.NO_BREATH_FOUND)
        for second in seconds
    ]


def figures_of(outputs, reference, confidence=0.9):
    outcome = Outcome()
    for one in outputs:
        outcome.vitals[one.subject_id].append(one)
    kind = TrackKind.WATCHED if np.isnan(confidence) else TrackKind.PERSON
    subjects = {id_: Subject(id_, confidence=confidence, kind=kind) for id_ in outcome.vitals}
    trial = Trial({}, subjects, duration_s=10)
    return score_seconds(trial, outcome, [Truth(reference, subjects, [(0, 10)])], 1).figures()


def test_an_invented_subject_spoils_the_seconds_of_the_real_one():
    outputs = [
        Vitals(stamp=second, subject_id=1, state=State.BREATHING, rate_bpm=16)
        for second in range(1, 7)
    ]
    outputs += no_breath(2, (0, 5, 6, 7))
    wanted = {
        "right": 0.4,
        "wrong": 0.3,
        "silent": 0.3,
        "false_alarm_s": 4,
        "seconds_mae": 1,
        "seconds_coverage": 0.6,
    }
    assert {key: figures_of(outputs, STEADY)[key] for key in wanted} == pytest.approx(wanted)


def test_no_breath_is_right_of_an_empty_zone_and_wrong_of_a_thing_taken_for_a_person():
    outputs = no_breath(1, range(1, 11))
    assert figures_of(outputs, NOBODY, confidence=np.nan)["right"] == 1
    assert figures_of(outputs, NOBODY)["wrong"] == 1


def test_people_and_ids_are_counted():
    trial = Trial({}, people=[(0, set()), (1, set()), (2, {1}), (3, {1, 2}), (4, {3})])
    figures = score_people(trial, 1).figures()
    keys = ("people_counted", "people_present", "surplus_s", "ids_used", "worst_found_s")
    assert [figures[key] for key in keys] == [2, 1, 1, 3, 2]
    assert score_people(Trial({}, people=[(0, set())]), 1).figures()["never_found"] == 1
