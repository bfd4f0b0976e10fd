import pytest
from support.nights import EVENING, Sleeper, night_of, timed_results

from respiration_ros.report.events import PAUSE, REDUCED
from respiration_ros.report.summary import Summary


def spans(night, kind):
    return [(one.start_s, one.end_s) for one in night.events if one.kind == kind]


def test_reduced_breathing_takes_ten_seconds_and_is_no_pause():
    sleeper = Sleeper(1, 0, 500, shallow=((100, 108), (200, 220)), pauses=((400, 420),))
    night = night_of(timed_results([sleeper], 500))
    assert (spans(night, REDUCED), spans(night, PAUSE)) == ([(200, 220)], [(400, 420)])
    assert Summary.of(night, night.places[0]).pauses_text == "1, or 7.2 an hour of measured time"


def test_pauses_with_only_gasps_between_them_are_listed_apart():
    sleeper = Sleeper(1, 0, 120, pauses=((20, 40), (52, 80)), covered=((41, 62),))
    assert spans(night_of(timed_results([sleeper], 120)), PAUSE) == [(20, 40), (52, 80)]


def test_a_pause_that_the_recording_cuts_is_open():
    (event,) = night_of(timed_results([Sleeper(1, 0, 80, pauses=((40, 200),))], 80)).events
    assert (event.start_s, event.end_s, event.length_text) == (40, 79, "39 s or more")


def test_a_pause_whose_end_was_covered_is_not_given_as_short():
    sleeper = Sleeper(1, 0, 120, pauses=((40, 76),), covered=((54, 80),))
    assert [one.length_text for one in night_of(timed_results([sleeper], 120)).events] == [
        "13 s or more"
    ]


def test_a_pause_is_listed_although_the_monitor_was_down():
    timed = list(timed_results([Sleeper(1, 0, 200, pauses=((20, 40), (100, 140)))], 200))
    for result, _ in timed[60:]:
        result.status = None
    pauses = [(one.time_s, one.duration_s, one.is_alert) for one in night_of(timed).events]
    assert pauses == [(30, 20, True), (110, 40, False)]


def test_the_alerts_of_a_monitor_that_started_again_are_others():
    first = list(timed_results([Sleeper(1, 0, 60, pauses=((20, 40),))], 60))
    again = timed_results([Sleeper(1, 0, 60, pauses=((20, 44),))], 60, EVENING + 60)
    night = night_of([*first, *((result, at + 60) for result, at in again)])
    assert spans(night, PAUSE) == [(20, 40), (80, 104)]


@pytest.mark.parametrize(("end", "listed"), [(14, []), (15, [(10, 15)])])
def test_a_gap_in_the_pictures_is_listed_from_five_seconds(end, listed):
    night = night_of(timed_results([], 20, gaps=((10, end),)))
    assert spans(night, "no pictures") == listed
