from support.nights import Sleeper, night_of, timed_results

from respiration_ros.report.places import seconds_covered
from respiration_ros.report.summary import Summary


def test_one_sleeper_under_three_ids_is_one_place():
    ids = [Sleeper(1, 20, 100), Sleeper(4, 100, 200, pauses=((140, 164),)), Sleeper(7, 240, 300)]
    night = night_of(timed_results(ids, 320))
    (place,) = night.places
    summary = Summary.of(night, place)
    assert (summary.present_s, summary.measured_s, summary.rates) == (240, 240, (15, 15, 15))
    assert [(one.time_s, one.duration_s) for one in summary.pauses] == [(150, 24)]


def test_a_new_id_goes_on_from_the_nearest_of_those_who_went():
    people = [Sleeper(1, 0, 40), Sleeper(2, 0, 44, x=300), Sleeper(3, 48, 99, x=280)]
    places = night_of(timed_results(people, 99)).places
    assert [set(one.subject_ids.tolist()) - {0} for one in places] == [{2, 3}, {1}]


def test_each_zone_is_a_place_and_a_visitor_is_apart():
    people = [Sleeper(1, 0, 60, "bed"), Sleeper(2, 0, 60, "cot"), Sleeper(3, 20, 40, "cot")]
    names = [one.name for one in night_of(timed_results(people, 60)).places]
    assert names == ["bed", "cot, person 1", "cot, person 2"]


def test_two_seconds_without_a_message_are_jitter_and_three_are_a_gap():
    assert seconds_covered({0, 3, 7}, 8).tolist() == [1, 1, 1, 1, 0, 0, 0, 1]
