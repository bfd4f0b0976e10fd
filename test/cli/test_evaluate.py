import json
import subprocess

import pytest
from support.clips import CHEST, RATE, clip
from support.command_files import write_npz, write_suite_files

from respiration_ros.simulation.scenes.catalogue import named_scene


def test_the_installed_command_scores_in_several_processes(tmp_path):
    scores = tmp_path / "scores.json"
    command = ["respiration", "evaluate", "--scenes", "tiny", "--seeds", "1", "2", "--jobs", "2"]
    done = subprocess.run([*command, "--json", scores], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    [row] = json.loads(scores.read_text())["simulated"]
    assert row["breathing_seconds"] > 1.5 * named_scene("tiny").duration_s


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("start_s,end_s,rate_bpm\n#REF!,5,17\n0,5,17", "line 2 holds the spreadsheet error #REF!"),
        ("breath_s\n1\n#DIV/0!\n4", "line 3 holds the spreadsheet error"),
        ("breath_s\n1700000001\n1700000004", "seconds since 1970"),
        ("start_s,end_s,rate_bpm\n# a comment\n0,5000,17", "milliseconds"),
    ],
)
def test_a_reference_that_would_score_nothing_is_named(tmp_path, respiration, rows, message):
    (reference := tmp_path / "a.csv").write_text(rows)
    path = write_npz(tmp_path / "a.npz", clip()[:50])
    code, text = respiration("evaluate", path, "--roi", CHEST, "--reference", reference)
    assert code == 2 and message in text


def test_the_command_scores_recordings_and_groups(respiration, tmp_path):
    folder = write_suite_files(tmp_path)
    (folder / "suite.csv").write_text(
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
