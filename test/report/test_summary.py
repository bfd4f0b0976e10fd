from dataclasses import replace

import numpy as np
import pytest
from support.nights import Sleeper, night_of, timed_results

from respiration_ros.core.records.vitals import State
from respiration_ros.report.clock import parse_start_time
from respiration_ros.report.events import PAUSE, Event
from respiration_ros.report.summary import Summary, hours


def test_no_pause_is_claimed_of_somebody_who_was_never_measured():
    night = night_of(timed_results([Sleeper(1, 0, 90, covered=((0, 90),))], 90))
    summary = Summary.of(night, night.places[0])
    assert (summary.pauses_text, summary.alerts_text) == ("cannot tell", "1 unmonitored")


def test_somebody_who_never_breathed_is_not_said_to_have_had_no_pause():
    timed = list(timed_results([Sleeper(1, 0, 60)], 60))
    for result, _ in timed:
        result.vitals = [replace(result.vitals[0], state=State.NO_BREATH_FOUND, rate_bpm=np.nan)]
    night = night_of(timed)
    lines = dict(Summary.of(night, night.places[0]).lines())
    assert (lines["Pauses"], lines["No breath was found for"]) == ("cannot tell", "1 min 00 s")


def test_hours_are_those_of_the_clock():
    night = replace(night_of(timed_results([], 100)), clock=parse_start_time("21:59"))
    assert hours(night) == [(0, 60), (60, 100)]


@pytest.mark.parametrize(
    ("present_s", "measured_s", "text"),
    [
        (299, 299, "1; too little was measured for an hourly figure"),
        (330, 300, "1, or 12.0 an hour of measured time"),
        (360, 300, "1, or 12.0 an hour of measured time and 10.0 an hour of presence"),
    ],
)
def test_an_hourly_figure_takes_five_measured_minutes(present_s, measured_s, text):
    summary = Summary(present_s, measured_s, 0, 0, (15, 15, 15), [], [Event(PAUSE, 30, 20, 40)])
    assert summary.pauses_text == text
