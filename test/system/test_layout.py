"""The tests mirror the source, so that a module's tests can be found from its path."""

from support.clips import ROOT

TESTS = ROOT / "test"


def source_of(test):
    path = test.relative_to(TESTS).with_name(test.name.removeprefix("test_"))
    return ROOT / path if path.parts[0] == "scripts" else ROOT / "respiration_ros" / path


def test_each_file_of_unit_tests_is_named_after_a_module():
    tests = [path for path in TESTS.rglob("test_*.py") if TESTS / "system" not in path.parents]
    assert tests and [path for path in tests if not source_of(path).is_file()] == []


def test_the_quick_list_names_tests_that_exist():
    listed = (TESTS / "quick.txt").read_text().split()
    assert listed and [path for path in listed if not (ROOT / path).exists()] == []
