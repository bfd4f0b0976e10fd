from pathlib import Path

import pytest

from respiration_ros.core.errors import RespirationError
from respiration_ros.output.destination import check_destination, check_distinct, completing


def test_a_table_may_join_a_recordings_folder_but_not_replace_a_part_of_it(tmp_path):
    for name in ("old.csv", "1.png"):
        (tmp_path / name).touch()
    check_destination(tmp_path / "old.csv", [tmp_path])
    with pytest.raises(RespirationError, match="is an input"):
        check_destination(tmp_path / "1.png", [tmp_path])


def test_an_output_may_not_have_anothers_temporary_name():
    check_distinct([Path("a.csv"), Path("b.csv")])
    with pytest.raises(RespirationError, match="named twice"):
        check_distinct([Path("a.csv"), Path("a.partial.csv")])


def test_a_file_gets_its_name_only_when_it_is_complete(tmp_path):
    with completing(tmp_path / "a.csv") as partial:
        partial.touch()
    with (
        pytest.raises(RespirationError, match="Cannot write"),
        completing(tmp_path / "b.csv") as partial,
    ):
        partial.touch()
        raise OSError
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.csv", "b.partial.csv"]
