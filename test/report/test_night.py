import time
from dataclasses import replace

import numpy as np
import pytest
from support.nights import EVENING, Sleeper, night_of, steps

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.vitals import State
from respiration_ros.report.clock import find_clock, parse_start_time
from respiration_ros.report.events import PAUSE, REDUCED
from respiration_ros.report.summary import Summary, hours


def spans(night, kind):
    return [(one.start_s, one.end_s) for one in night.events if one.kind == kind]


def test_one_sleeper_under_three_ids_is_one_place():
    ids = [Sleeper(1, 20, 100), Sleeper(4, 100, 200, pauses=((140, 164),)), Sleeper(7, 240, 300)]
    night = night_of(steps(ids, 320))
    (place,) = night.places
    summary = Summary.of(night, place)
    assert (summary.present_s, summary.measured_s, summary.rates) == (240, 240, (15, 15, 15))
    assert [(one.time_s, one.duration_s) for one in summary.pauses] == [(150, 24)]


def test_a_new_id_goes_on_from_the_nearest_of_those_who_went():
    people = [Sleeper(1, 0, 40), Sleeper(2, 0, 44, x=300), Sleeper(3, 48, 99, x=280)]
    places = night_of(steps(people, 99)).places
    assert [set(one.subject_ids.tolist()) - {0} for one in places] == [{2, 3}, {1}]


def test_each_zone_is_a_place_and_a_visitor_is_apart():
    people = [Sleeper(1, 0, 60, "bed"), Sleeper(2, 0, 60, "cot"), Sleeper(3, 20, 40, "cot")]
    names = [one.name for one in night_of(steps(people, 60)).places]
    assert names == ["bed", "cot, person 1", "cot, person 2"]


def test_time_without_pictures_is_there_and_not_measured():
    night = night_of(steps([Sleeper(1, 0, 400, covered=((20, 40),))], 400, gaps=((100, 300),)))
    summary = Summary.of(night, night.places[0])
    assert (summary.present_s, summary.measured_text) == (400, "3 min 00 s (45%)")
    assert summary.obstacles == [("no pictures", 200), ("covered", 20)]
    assert spans(night, "no pictures") == [(100, 300)]
    assert np.isnan(night.places[0].wave[1000:2800]).all()


def test_no_pause_is_claimed_of_somebody_who_was_never_measured():
    night = night_of(steps([Sleeper(1, 0, 90, covered=((0, 90),))], 90))
    summary = Summary.of(night, night.places[0])
    assert (summary.pauses_text, summary.alerts_text) == ("cannot tell", "1 unmonitored")


def test_an_empty_watched_zone_is_nobody():
    def watched(step):
        zone = replace(step.subjects.subjects[0], kind=TrackKind.WATCHED)
        step.subjects, step.status = replace(step.subjects, subjects=(zone,)), None
        step.vitals = [replace(step.vitals[0], state=State.NO_BREATH_FOUND)]
        return step

    night = night_of((watched(step), at) for step, at in steps([Sleeper(1, 0, 60, "cot")], 60))
    assert [(one.name, Summary.of(night, one).present_s) for one in night.places] == [("cot", 0)]


def test_reduced_breathing_takes_ten_seconds_and_is_no_pause():
    sleeper = Sleeper(1, 0, 500, shallow=((100, 108), (200, 220)), pauses=((400, 420),))
    night = night_of(steps([sleeper], 500))
    assert (spans(night, REDUCED), spans(night, PAUSE)) == ([(200, 220)], [(400, 420)])
    assert Summary.of(night, night.places[0]).pauses_text == "1, or 7.2 an hour of measured time"


def test_pauses_with_only_gasps_between_them_are_listed_apart():
    sleeper = Sleeper(1, 0, 120, pauses=((20, 40), (52, 80)), covered=((41, 62),))
    assert spans(night_of(steps([sleeper], 120)), PAUSE) == [(20, 40), (52, 80)]


def test_a_pause_that_the_recording_cuts_is_open():
    (event,) = night_of(steps([Sleeper(1, 0, 80, pauses=((40, 200),))], 80)).events
    assert (event.start_s, event.end_s, event.length_text) == (40, 79, "39 s or more")


def test_a_pause_whose_end_was_covered_is_not_given_as_short():
    sleeper = Sleeper(1, 0, 120, pauses=((40, 76),), covered=((54, 80),))
    assert [one.length_text for one in night_of(steps([sleeper], 120)).events] == ["13 s or more"]


def test_a_pause_is_listed_although_the_monitor_was_down():
    timed = list(steps([Sleeper(1, 0, 200, pauses=((20, 40), (100, 140)))], 200))
    for step, _ in timed[60:]:
        step.status = None
    pauses = [(one.time_s, one.duration_s, one.is_alert) for one in night_of(timed).events]
    assert pauses == [(30, 20, True), (110, 40, False)]


def test_somebody_who_never_breathed_is_not_said_to_have_had_no_pause():
    timed = list(steps([Sleeper(1, 0, 60)], 60))
    for step, _ in timed:
        step.vitals = [replace(step.vitals[0], state=State.NO_BREATH_FOUND, rate_bpm=np.nan)]
    night = night_of(timed)
    lines = dict(Summary.of(night, night.places[0]).lines())
    assert (lines["Pauses"], lines["No breath was found for"]) == ("cannot tell", "1 min 00 s")


def test_the_alerts_of_a_monitor_that_started_again_are_others():
    first = list(steps([Sleeper(1, 0, 60, pauses=((20, 40),))], 60))
    again = steps([Sleeper(1, 0, 60, pauses=((20, 44),))], 60, EVENING + 60)
    night = night_of([*first, *((step, at + 60) for step, at in again)])
    assert spans(night, PAUSE) == [(20, 40), (80, 104)]


def test_the_joined_waveform_is_the_breathing():
    wave = night_of(steps([Sleeper(1, 0, 200)], 200)).places[0].wave[200:1800]
    assert wave == pytest.approx(-np.cos(np.arange(200, 1800) * np.pi / 20), abs=0.03)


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


def test_hours_are_those_of_the_clock():
    night = replace(night_of(steps([], 100)), clock=parse_start_time("21:59"))
    assert hours(night) == [(0, 60), (60, 100)]
