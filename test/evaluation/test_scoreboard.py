import json

import numpy as np
import pytest
from support.clips import CHEST, RATE, clip, write_video

from respiration_ros.core.records.subjects import Subject, TrackKind
from respiration_ros.core.records.vitals import Signal
from respiration_ros.evaluation.phase_locking import phase_locking_value
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.scoreboard import NOBODY, Truth, score_people, score_seconds
from respiration_ros.evaluation.suite import read_suite
from respiration_ros.evaluation.trial import Outcome, Trial
from respiration_ros.evaluation.verdicts import Verdict, scored_seconds, verdict
from respiration_ros.pipeline import RespirationError, Settings, State, Vitals

STEADY = Reference(intervals=((0, 100, 15),))
FAST = Reference(intervals=((0, 100, 40),))
HOLDING = Reference.from_breaths(np.r_[0:41:4, 70:100:4])


def said(what, stamp=20, subject_id=1):
    state, rate = (State(what), np.nan) if isinstance(what, str) else (State.BREATHING, what)
    return Vitals(stamp=stamp, subject_id=subject_id, state=state, rate_bpm=rate)


@pytest.mark.parametrize(
    ("vitals", "reference", "worth"),
    [
        (said(17), STEADY, Verdict.RIGHT),
        (said(17.1), STEADY, Verdict.WRONG),
        (said(44), FAST, Verdict.RIGHT),
        (said(35.9), FAST, Verdict.WRONG),
        (said("no_breath_found"), STEADY, Verdict.WRONG),
        (said("apnea"), Reference(), Verdict.WRONG),
        (said("unreliable"), STEADY, Verdict.SILENT),
        (said(15), Reference(), Verdict.UNCHECKED),
        (said(15), NOBODY, Verdict.WRONG),
        (said("no_breath_found"), NOBODY, Verdict.RIGHT),
        (said(15, 46), HOLDING, Verdict.RIGHT),
        (said(15, 55), HOLDING, Verdict.WRONG),
        (said("apnea", 55), HOLDING, Verdict.RIGHT),
        (said("apnea", 90), HOLDING, Verdict.WRONG),
        (said("apnea"), Reference(intervals=((10, 30, 0),)), Verdict.RIGHT),
    ],
)
def test_what_a_second_is_worth(vitals, reference, worth):
    assert verdict(vitals, reference) is worth


def test_only_seconds_with_a_reference_and_after_a_warm_up_are_scored():
    blocks = Reference(intervals=((2, 14, 15), (20, 33, 40)))
    assert scored_seconds(blocks, [(0, 40)], 12) == [12, 13, 14, 32, 33]
    assert scored_seconds(Reference(), [(0, 14.5)], 12) == [12, 13, 14]
    assert scored_seconds(NOBODY, [(0, 3)], 12) == [1, 2, 3]


def figures_of(outputs, reference, confidence=0.9):
    outcome = Outcome()
    for one in outputs:
        outcome.vitals[one.subject_id].append(one)
    kind = TrackKind.WATCHED if np.isnan(confidence) else TrackKind.PERSON
    subjects = {id_: Subject(id_, confidence=confidence, kind=kind) for id_ in outcome.vitals}
    trial = Trial({}, subjects, duration_s=10)
    return score_seconds(trial, outcome, [Truth(reference, subjects, [(0, 10)])], 1).figures()


def test_an_invented_subject_spoils_the_seconds_of_the_real_one():
    outputs = [said(16, second) for second in range(1, 7)]
    outputs += [said("no_breath_found", second, 2) for second in (0, 5, 6, 7)]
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
    outputs = [said("no_breath_found", second) for second in range(1, 11)]
    assert figures_of(outputs, NOBODY, confidence=np.nan)["right"] == 1
    assert figures_of(outputs, NOBODY)["wrong"] == 1


def test_people_and_ids_are_counted():
    trial = Trial({}, people=[(0, set()), (1, set()), (2, {1}), (3, {1, 2}), (4, {3})])
    figures = score_people(trial, 1).figures()
    keys = ("people_counted", "people_present", "surplus_s", "ids_used", "worst_found_s")
    assert [figures[key] for key in keys] == [2, 1, 1, 3, 2]
    assert score_people(Trial({}, people=[(0, set())]), 1).figures()["never_found"] == 1


def test_an_artefact_with_the_right_rate_is_not_in_step():
    breaths = np.cumsum(2 + 0.5 * np.sin(np.arange(30) * 2 * np.pi / 30))
    times = np.arange(0, breaths[-1], 0.1)

    def locking(wave):
        ends = range(50, len(times), 10)
        signals = [Signal(times[end], 1, "fused", 10, wave[: end + 1]) for end in ends]
        return phase_locking_value(signals, breaths)

    assert locking(np.sin(2 * np.pi * np.interp(times, breaths, np.arange(30)) + 1)) > 0.95
    assert locking(np.sin(np.pi * times)) < 0.4
    assert np.isnan(locking(times * np.nan))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("suite")
    (folder / "clips").mkdir()
    frames = clip(kind="night")
    write_video(folder / "clips/<b>$a$.mp4", frames)
    np.save(folder / "wall.npy", np.random.default_rng(0).integers(99, 110, (60, 48, 64), "u1"))
    (folder / "clips/marks.csv").write_text("file,breath_s\n<b>$a$.mp4,1\n<b>$a$.mp4,5\n")
    return folder


def suite(folder, text):
    (folder / "suite.csv").write_text(text)
    return read_suite(folder / "suite.csv", Settings())


def test_a_suite_as_people_write_it(folder):
    marked, wall = suite(
        folder,
        "Ward 3\nFile; Group; People; FPS; Start (s); End (s); Rate_BPM; Reference; Notes\n"
        "clips\\<b>$a$.mp4;cot;1;;;;;clips/marks.csv;calm\n\n"
        "wall.npy;;;8,5;20;30;0\nwall.npy;;;8,5;0;10;12,5\n",
    )
    assert (marked.group, marked.people, list(marked.reference.breath_times)) == ("cot", 1, [1, 5])
    assert (wall.people, wall.settings.fps) == (None, 8.5)
    assert wall.reference.intervals == ((0, 10, 12.5), (20, 30, 0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file\ngone.mp4", "line 2: The source .*gone.mp4' does not exist"),
        ("file\nwall.npy", "line 2: .*frame rate"),
        ("file,fps,people\nwall.npy,9,1.5", "line 2: people must be a whole number"),
        ("file,fps,peple\nwall.npy,9,1", "Did you mean 'people'"),
        ("file,fps,rate_bpm\nwall.npy,9,15", "line 2: start_s is ''"),
        ("file,fps,roi\nwall.npy,9,0,0,1,1", "line 2 has more cells.*quotes"),
        ("file,fps\nwall.npy,9\nwall.npy,9", "line 3 lists wall.npy again"),
        ("file,fps,reference\nwall.npy,9,clips/marks.csv", "line 2: Unknown file in the reference"),
        ("file,fps,people,start_s,end_s,rate_bpm\nwall.npy,9,0,0,5,15", "people is 0"),
        ("file,group\n", "no rows"),
    ],
)
def test_a_bad_suite_names_the_line(folder, text, message):
    with pytest.raises(RespirationError, match=message):
        suite(folder, text)


def test_the_command_scores_recordings_and_groups(folder, respiration, tmp_path):
    suite(
        folder,
        "file,group,people,fps,roi,start_s,end_s,rate_bpm\n"
        f'clips/<b>$a$.mp4,true,1,,"{CHEST}",0,21,{RATE}\n'
        f'clips/<b>$a$.mp4,false,1,,"0,0,1,1",0,21,{RATE + 6}\n'
        "wall.npy,nobody,0,10\n",
    )
    command = ("evaluate", "--suite", folder / "suite.csv")
    code, text = respiration(
        *command, "--json", tmp_path / "s.json", "--report", tmp_path / "s.html"
    )
    groups = {
        row["input"]: row for row in json.loads((tmp_path / "s.json").read_text())["suite_groups"]
    }
    assert code == 0 and "| nobody " in text
    assert groups["true"]["right"] == 1 and groups["true"]["scored_seconds"] == 10
    assert groups["false"]["wrong"] > 0.8 and groups["false"]["right"] == 0
    assert (groups["nobody"]["silent"], groups["nobody"]["ids_used"]) == (1, 0)
    page = (tmp_path / "s.html").read_text()
    assert "<b>" not in page and 'alt="States of clips/&lt;b&gt;' in page
    code, text = respiration(*command, "--json", folder / "wall.npy")
    assert code == 2 and "is an input" in text
