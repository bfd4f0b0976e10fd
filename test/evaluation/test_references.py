import numpy as np
import pytest

from respiration_ros.evaluation.metrics import (
    agreement,
    intraclass_correlation,
    max_cross_correlation,
)
from respiration_ros.evaluation.plan import recording_tasks
from respiration_ros.evaluation.reference import Reference
from respiration_ros.evaluation.reference_csv import read_references
from respiration_ros.evaluation.scoring import score
from respiration_ros.pipeline import RespirationError, Settings, State, Vitals

PLAIN = "file,start_s,end_s,rate_bpm\né.mp4,2.5,20,15\n"


def read(tmp_path, data):
    (tmp_path / "r.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
    return read_references(tmp_path / "r.csv")


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ";").replace("2.5", "2,5"),
        PLAIN.replace("2.5", '"2,5"').replace("\n", "\r\n"),
        "Study 3, ward B\n\nFile, Start (s), END_S, Rate_BPM\n,,,\né.mp4, 2.5, 20.0, 15.0\n\n",
        "rate_bpm,note,end_s,file,start_s\n15,calm,20,é.mp4,2.5",
    ],
)
def test_references_as_people_save_them(tmp_path, data):
    assert read(tmp_path, data)["é.mp4"].intervals == ((2.5, 20, 15),)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (PLAIN.replace("2.5", "2,5"), "line 2 has more cells"),
        (PLAIN.replace("15", "fast"), "line 2: rate_bpm is 'fast'"),
        (PLAIN.replace("20", "1"), "before end_s"),
        (PLAIN.replace("20", '"1,200"'), "line 2: end_s is '1,200', which may hold a thousands"),
        ("breath_s;note\n2,5;\n1.200;", "line 3: breath_s is '1.200'"),
        ("a,b\n1,2", "no header"),
        ("breath_s\n", "no rows"),
    ],
)
def test_bad_references_name_the_line(tmp_path, data, message):
    with pytest.raises(RespirationError, match=message):
        read(tmp_path, data)


def test_breath_times_and_a_belt_give_rates_and_holds(tmp_path):
    breaths = read(
        tmp_path, "breath_s\n" + "\n".join(f"{4 * n},5" for n in [*range(10), *range(16, 20)])
    )[""]
    assert (breaths.rate_at(30), breaths.holds) == (15, ((40.5, 64.5),))
    belt = read(
        tmp_path,
        "time_s,belt\n"
        + "\n".join(f"{t},{np.sin(2 * np.pi * t / 5)}" for t in np.arange(0, 90, 0.04)),
    )[""]
    assert [belt.rate_at(30), belt.rate_at(80)] == pytest.approx([12, 12], abs=0.1)


def test_agreement_by_hand():
    figures = agreement(
        np.array([11, 13, 23, np.nan]), np.array([10, 14, 20, 9]), np.array([0.9, 0.5, 0.9, np.nan])
    )
    wanted = {
        "coverage": 0.75,
        "mae": 5 / 3,
        "rmse": (11 / 3) ** 0.5,
        "bias": 1,
        "upper_limit": 4.92,
        "within_2": 2 / 3,
        "confident_within_2": 0.5,
    }
    assert {key: figures[key] for key in wanted} == pytest.approx(wanted)


def test_icc_of_shrout_and_fleiss_example():
    ratings = np.array(
        [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    )
    assert intraclass_correlation(ratings) == pytest.approx(0.29, abs=0.005)


def test_cross_correlation_forgives_a_lag_but_not_a_sign():
    wave = np.sin(np.arange(200) / 8)
    assert max_cross_correlation(wave[5:], wave[:-5], 10) == pytest.approx(1)
    assert max_cross_correlation(wave, -wave, 3) < 0


def test_apnea_delay_misses_and_false_alarms():
    vitals = [
        Vitals(stamp=t, state=State.APNEA if 31 <= t < 42 or 90 <= t < 93 else State.UNRELIABLE)
        for t in range(100)
    ]
    figures = score(vitals, [], Reference(holds=((20, 40), (55, 75))), [(0, 100)]).figures()
    wanted = {
        "holds": 2,
        "holds_found": 1,
        "apnea_delay_s": 11,
        "worst_apnea_clear_s": 2,
        "false_apneas": 1,
    }
    assert {key: figures[key] for key in wanted} == wanted


def test_files_of_one_name_keep_their_own_references(tmp_path):
    read(
        tmp_path,
        'file,start_s,end_s,rate_bpm,roi\na/v.mp4,0,9,10,"0,0,1,1"\na/v.mp4,9,20,11,\nb/v.mp4,0,9,20,',
    )
    sources = [str(tmp_path / "b/v.mp4"), str(tmp_path / "a/v.mp4")]
    tasks = recording_tasks(tmp_path / "r.csv", sources, Settings(), ["fused"])
    assert [(task.name, len(task.run.args[0].reference.intervals)) for task in tasks] == [
        ("b/v.mp4", 1),
        ("a/v.mp4", 2),
    ]
