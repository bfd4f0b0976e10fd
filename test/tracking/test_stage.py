from dataclasses import replace
from types import SimpleNamespace

import pytest
from support.tracks import Room, person, picture, texture

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.tracks import (
    Ambiguity,
    BreathingLevel,
    Finding,
    Findings,
    TrackState,
)
from respiration_ros.detection.catalogue import DETECTORS
from respiration_ros.pipeline import Settings, Zone
from respiration_ros.tracking.stage import TrackingStage


@pytest.fixture
def follow(detector):
    """Runs cycles, each given as the people's places and the detections."""

    def run(cycles, **settings):
        room = Room(detector, **settings)
        return [room.cycle(*cycle) for cycle in cycles]

    return run


def test_ids_survive_an_occlusion_and_regions_ignore_jitter(follow):
    seen = follow(
        [((20, 120), [person(20), person(120)])] * 2
        + [((None, 120), [person(122)])] * 4
        + [((20, 120), [person(118), person(21)])] * 3
    )
    assert seen[0] == {} and seen[3] == {1: None, 2: 120}
    assert seen[1] == seen[-1] == {1: 20, 2: 120}


def test_somebody_who_walks_out_has_gone_and_their_id_is_not_reused(detector):
    room = Room(detector)
    assert room.stay(8, (60,)) == {1: 60}
    room.walk(3, 60, -60)
    assert room.stay(5, ()) == {}
    assert room.stay(2, (60,)) == {2: 60}


def test_somebody_who_vanishes_in_place_is_hidden_until_they_are_released(detector):
    room = Room(detector)
    room.stay(8, (60,))
    assert room.stay(300, ()) == {1: None}
    room.stage.release([room.tracks.tracks[0].key])
    assert room.cycle(()) == {}


def test_a_carer_is_another_track_and_takes_nobody_along(detector):
    room = Room(detector)
    room.stay(8, (100,))
    room.set_breathing_level(1, BreathingLevel.STILL)
    room.walk(3, 250, 105, beside=(100,))
    assert room.stay(5, (100, 105), [person(105)]) == {1: None, 2: pytest.approx(105, abs=2)}
    assert room.tracks.tracks[0].ambiguity is Ambiguity.INTRUDER
    room.walk(3, 105, 280, beside=(100,))
    assert room.stay(5, (100,)) == {1: 100}


@pytest.mark.parametrize(("zones", "left"), [((Zone("cot", (0, 0, 1, 1)),), {1: None}), ((), {})])
def test_only_a_camera_without_zones_may_turn_away_from_somebody(detector, zones, left):
    room = Room(detector, zones=zones)
    room.stay(8, (60,))
    for scene in range(1, 6):
        room.cycle((), scene=scene)
    assert room.stay(20, (), scene=5) == left
    assert room.tracks.view is (View.MOVED if zones else View.GOOD)


def test_changing_the_zones_keeps_everybody_and_searches_the_new_one(detector):
    room = Room(detector)
    room.stay(20, (60,))
    room.stage.adjust(Settings(zones=(Zone("seat", (0, 0, 0.5, 1)),)))
    assert room.cycle((60,)) == {1: 60}
    assert (room.tracks.tracks[0].zone, room.tracks.searched) == ("seat", {""})


def test_another_tracker_goes_on_with_a_hidden_person(detector):
    room = Room(detector)
    room.stay(8, (60, 160))
    room.stay(3, (None, 160))
    earlier, room.stage = room.tracks, TrackingStage(Settings())
    room.stage.resume(earlier, picture(room.stamp, None, 160))
    assert room.stay(10, (None, 160)) == {1: None, 2: 160}


def test_regions_follow_at_once_with_or_without_the_detector(follow):
    places = (20, 20, 28, 36, 30)
    seen = follow([((x,), [] if x in (28, 36) else [person(x)]) for x in places])
    assert [abs(cycle[1] - x) <= 1 for cycle, x in zip(seen[1:], places[1:], strict=True)] == [
        True
    ] * 4


def test_a_lurch_beyond_the_size_of_the_head_keeps_the_id(follow):
    assert follow([((x,), [person(x)]) for x in (20, 20, 41)])[-1] == {1: 41}


def test_an_unchecked_detection_is_tentative_and_takes_no_place_or_id(detector):
    room, thing = Room(detector, max_subjects=1), person(20, checked=False)
    cycles = [((20,), [thing])] * 5 + [((20, 120), [thing, person(120)])] * 2
    assert [room.cycle(*cycle) for cycle in cycles] == [{}] * 6 + [{1: 120}]
    assert [one.chest.x for one in room.tracks.tracks if one.state is TrackState.TENTATIVE] == [20]


def test_occasional_lucky_checks_make_no_person(follow):
    def passing_every(period):
        return follow([((20,), [person(20, second % period == 0)]) for second in range(12)])

    assert passing_every(3) == [{}] * 12
    assert passing_every(1)[-1] == {1: 20}


def test_a_near_pass_keeps_somebody_known_but_makes_nobody_new(follow):
    nearly = [((), [replace(person(20, checked=False), plausible=True)])] * 9
    assert not any(follow(nearly))
    assert follow([((20,), [person(20)])] * 2 + nearly)[-1] == {1: 20}


def test_the_seat_that_somebody_has_left_does_not_inherit_their_id(follow):
    seen = follow([((20,), [person(20)])] * 12 + [((), [person(20, checked=False)])] * 7)
    assert seen[12:] == [{1: None}] * 7


def test_a_tentative_track_must_make_up_for_the_checks_that_it_has_failed(follow):
    failed, passed = (((20,), [person(20, checked)]) for checked in (False, True))
    assert not any(follow(([failed] * 6 + [passed] * 3) * 4))
    assert follow([failed] * 20 + [passed] * 5)[-2:] == [{}, {1: 20}]


def test_a_face_beside_somebody_who_is_still_recognised_is_not_theirs(detector):
    room = Room(detector)
    room.stay(8, (60,))
    beside = replace(person(80), body=Box(60, 20, 60, 80))
    assert room.cycle((60,), [beside]) == {1: 60}
    assert room.tracks.tracks[0].face == person(60).face


def test_a_visitor_who_is_lost_on_the_way_out_has_gone_once_the_scene_is_as_before(detector):
    def visit(what_stays):
        room = Room(detector)
        room.stay(8, ())
        room.walk(3, 250, 180)
        assert list(room.stay(8, (180,))) == [1]
        room.cycle((None, 215), [])  # too fast to be followed
        return room.stay(8, what_stays, [])

    assert visit(()) == {}
    assert visit((None, None, 180)) == {1: None}


def found_by_breath(room, places, region, seconds):
    for _ in range(seconds):
        room.stage.set_findings(
            Findings(room.stamp, (Finding(0, BreathingLevel.SUSTAINED, region, True),))
        )
        seen = room.cycle(places, [person(60)] * (60 in places))
    return list(seen)


def test_a_breath_beside_somebody_takes_longer_to_count_as_a_second_body(detector):
    alone, company, region = Room(detector), Room(detector), Box(112, 60, 30, 30)
    alone.stay(12, ())
    company.stay(12, (60,))
    assert found_by_breath(alone, (), region, 2) == [1]
    assert found_by_breath(company, (60,), region, 8) == [1]
    assert found_by_breath(company, (60,), region, 2) == [1, 2]


def test_what_comes_to_lie_beside_a_body_is_left_out_of_it_until_it_goes(detector):
    room = Room(detector)
    room.stay(12, (100,), [])
    found_by_breath(room, (100,), person(100).chest, 2)
    for x in (230, 200, 170, 150, 150, 150, 150, 150, 150, 150):
        room.cycle((100, x), [])
    (intruder,) = room.tracks.tracks[0].intruders
    assert intruder.contains(person(150).chest.centre)
    assert not intruder.contains(person(100).chest.centre)
    room.stay(6, (100,), [])
    assert not room.tracks.tracks[0].intruders


def test_a_watched_zone_and_a_place_that_find_one_breath_together_are_one_body(detector):
    room = Room(detector, zones=(Zone("cot", (0, 0, 1, 1), watch=True),))
    room.stay(15, (100,), [])
    (watched,) = room.tracks.tracks
    by_zone = Finding(watched.key, BreathingLevel.SUSTAINED, Box(100, 40, 40, 20))
    by_search = Finding(0, BreathingLevel.SUSTAINED, Box(100, 40, 40, 50), from_search=True)
    for _ in range(2):
        room.stage.set_findings(Findings(room.stamp, (by_zone, by_search)))
        room.cycle((100,), [])
    assert [one.id for one in room.tracks.tracks if one.is_somebody] == [watched.id]


@pytest.mark.parametrize("edge_at_cycle", [26, 32, 38])
def test_a_blanket_that_is_drawn_over_a_sleeper_does_not_carry_them_out(detector, edge_at_cycle):
    """It comes from the right, and in one cycle lies on a part of the sleeper."""
    room, blanket = Room(detector), texture(9, (84, 400))
    room.stay(8, (20,))
    for frame in range(1, 81):
        shown = picture(7 + frame / 10, 20)
        edge = min(max(edge_at_cycle + 9 * (30 - frame), -60), 240)
        shown.intensity[17:101, max(edge, 0) :] = blanket[:, max(-edge, 0) : 240 - edge]
        detector.detections = [person(20)] if edge > 20 else []
        room.tracks = room.stage.update(shown) or room.tracks
    assert [one.state for one in room.tracks.tracks] == [TrackState.HIDDEN]


@pytest.mark.parametrize(("stays", "left"), [(True, {1: 60}), (False, {})])
def test_a_visitor_who_takes_the_points_away_may_have_left_the_sleeper(detector, stays, left):
    """What looks like the sleeper slides out of the picture, and a coat hides their place."""
    room, coat = Room(detector), texture(9, (120, 70))
    room.stay(8, (60,))
    room.set_breathing_level(1, BreathingLevel.STILL)
    room.cycle((60,))
    detector.detections = []
    for frame in range(1, 141):
        shown = picture(8 + frame / 10, 60 if stays or frame < 30 else None)
        x = 60 - 4 * frame
        if frame < 100:
            shown.intensity[:, 60:130] = coat
        if x > -40 and frame < 30:
            shown.intensity[18:100, max(x, 0) : x + 40] = texture(1, (82, 40))[:, max(-x, 0) :]
        room.tracks = room.stage.update(shown) or room.tracks
        if frame == 90:
            assert [one.state for one in room.tracks.tracks] == [TrackState.HIDDEN]
    room.stamp = 23
    assert room.stay(36, (60,) if stays else (), []) == left


def test_a_carer_who_hides_all_the_points_does_not_take_the_sleeper_along(detector):
    """The face is still detected beside the coat. The carer goes, and leaves a blanket."""
    room, coat, blanket = Room(detector), texture(9, (120, 70)), texture(8, (90, 60))
    room.stay(8, (60,))
    for frame in range(1, 161):
        shown = picture(7 + frame / 10, 60)
        if frame > 30:
            shown.intensity[15:105, 50:110] = blanket
        x = min(-70 + 6 * frame, 50, 50 - 6 * (frame - 35))
        if x > -70:
            shown.intensity[:, max(x, 0) : x + 70] = coat[:, max(-x, 0) :]
        detector.detections = [person(60)] if frame <= 30 else []
        room.tracks = room.stage.update(shown) or room.tracks
    assert [one.state for one in room.tracks.tracks] == [TrackState.HIDDEN]


def test_a_first_picture_that_is_a_repeat_does_not_break_the_point_tracker(monkeypatch):
    detector = SimpleNamespace(detect=lambda *_: [replace(person(60), plausible=True)])
    monkeypatch.setitem(DETECTORS, "pose", lambda _: detector)
    stage = TrackingStage(Settings(detector="pose"))
    stage.update(picture(0, 60, repeated=True))
    stage.update(picture(0.2, None, 66))
    assert stage.update(picture(1, 60)).tracks
