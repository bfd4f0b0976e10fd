import time

import pytest
from support.nights import EVENING

from respiration_ros.core.errors import RespirationError
from respiration_ros.report.clock import find_clock, parse_start_time


@pytest.fixture
def berlin(monkeypatch):
    monkeypatch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


def test_clock_times_come_from_the_stamps_or_else_the_name(berlin):
    assert find_clock([EVENING], "cot_20250101_120000.mp4").text(61) == "23:01:01"
    assert find_clock([5.0], "cot_20250101_120000.mp4").text(61) == "12:01:01"
    assert find_clock([5.0], "cot_20251399_120000.mp4").text(61) == "0:01:01"


def test_summer_time_begins_in_the_night(berlin):
    clock = parse_start_time("2026-03-29 1:50")
    assert [clock.text(at) for at in (599, 600)] == ["01:59:59", "03:00:00"]
    assert clock.offsets(3600) == [(0, 6600), (600, 10200)]


@pytest.mark.parametrize(
    "typed", ["9:30", "09:30:00", "2026-03-01T09:30:00+05:30", "2026-03-01 9:30"]
)
def test_a_start_time_is_shown_as_it_was_typed(typed):
    assert parse_start_time(typed).text(5) == "09:30:05"


@pytest.mark.parametrize("typed", ["25:00", "2130", "2026-03-01", "tonight", "0001-01-01 00:00"])
def test_a_bad_start_time_is_refused(typed):
    with pytest.raises(RespirationError, match="such as 21:30"):
        parse_start_time(typed)
