import numpy as np
import pytest

from respiration_ros.evaluation.reference_csv import read_references
from respiration_ros.pipeline import RespirationError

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
