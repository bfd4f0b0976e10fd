import pytest
from support.command_files import write_suite_files

from respiration_ros.evaluation.suite import read_suite
from respiration_ros.pipeline import RespirationError, Settings


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_suite_files(tmp_path_factory.mktemp("suite"))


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
