from dataclasses import replace
from itertools import count
from math import inf

import pytest
from support.tracks import person, picture, tracklet

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.subjects import Role
from respiration_ros.core.records.tracks import TrackState
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.tracker import Tracker
from respiration_ros.tracking.zoning import Zoning

LEFT = Zone("left", (0, 0, 0.5, 1))
WATCHED = replace(LEFT, watch=True)
EMPTY = picture(0)


def at(stamp):
    return replace(EMPTY, stamp=stamp)


def zoning_of(*tracklets):
    tracker = Tracker(count(1), 4)
    tracker.tracklets += tracklets
    return Zoning(tracker), tracker


@pytest.mark.parametrize(
    ("x", "state", "role"),
    [
        (20, TrackState.CONFIRMED, Role.MONITORED),
        (160, TrackState.CONFIRMED, Role.ATTENDANT),
        (160, TrackState.HIDDEN, Role.MONITORED),
    ],
)
def test_only_somebody_who_is_seen_outside_the_zones_is_an_attendant(x, state, role):
    known = tracklet(person(x), state=state)
    zoning_of(known)[0].assign_zones([LEFT], EMPTY, has_detector=True)
    assert known.role is role


@pytest.mark.parametrize(("has_detector", "ids"), [(True, [0, 0, 1]), (False, [1, 1, 1])])
def test_a_watched_zone_is_published_once_the_detector_has_had_its_time(has_detector, ids):
    (zoning, tracker), found = zoning_of(), []
    for stamp in (0, 3, 4):
        zoning.assign_zones([WATCHED], at(stamp), has_detector=has_detector)
        found += [vacant.id for vacant in tracker.tracklets]
    assert found == ids


@pytest.mark.parametrize(("x", "is_subject"), [(20, False), (160, True)])
def test_a_watched_zone_gives_way_to_a_person_in_it(x, is_subject):
    zoning, tracker = zoning_of(tracklet(person(x)))
    zoning.assign_zones([WATCHED], EMPTY, has_detector=False)
    _, vacant = tracker.tracklets
    assert vacant.is_measured == vacant.is_published == is_subject


def is_searched_after(seconds, *tracklets, can_search=True, opinion_stamp=inf, untracked=()):
    """`can_search` applies to time 0 only."""
    (zoning, _), scene = zoning_of(*tracklets), SceneMemory(EMPTY)
    given = scene, opinion_stamp, untracked
    zoning.searched([LEFT], EMPTY, *given, can_search=can_search)
    return "left" in zoning.searched([LEFT], at(seconds), *given, can_search=True)


def test_the_first_search_is_short_and_one_after_an_interruption_is_longer():
    assert [is_searched_after(seconds) for seconds in (11, 12)] == [False, True]
    assert [is_searched_after(seconds, can_search=False) for seconds in (24, 25)] == [False, True]


def test_a_plausible_tentative_track_prolongs_the_search():
    candidate = tracklet(replace(person(20), plausible=True), state=TrackState.TENTATIVE)
    found = [is_searched_after(seconds, candidate, can_search=False) for seconds in (37, 38)]
    assert found == [False, True]


def test_a_zone_is_not_searched_without_a_second_opinion_or_with_a_limb_in_it():
    assert not is_searched_after(60, opinion_stamp=-inf)
    assert not is_searched_after(60, untracked=[person(20).body])
    assert is_searched_after(60, opinion_stamp=0, untracked=[person(160).body])
