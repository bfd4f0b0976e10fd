from threading import Event

import pytest
from support.tracks import SHAPE, Room, person

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import Ambiguity, BreathingLevel, Finding, Findings
from respiration_ros.detection.catalogue import SECOND_OPINIONS
from respiration_ros.detection.opinion import Opinion
from respiration_ros.pipeline import Settings, Zone
from respiration_ros.tracking.stage import TrackingStage

HALVES = (Zone("left", (0, 0, 0.5, 1)), Zone("right", (0.5, 0, 0.5, 1)))


class ScriptedOpinion:
    def __init__(self):
        self.opinion, self.stamps, self.may_answer = Opinion(), [], Event()
        self.may_answer.set()

    def sees(self, *places, category=Category.PERSON):
        objects = tuple(SceneObject(category, person(x).body) for x in places)
        self.opinion = Opinion(objects, tuple(one.box for one in objects if one.is_human))

    def __call__(self, picture):
        self.may_answer.wait(20)
        self.stamps.append(picture.stamp)
        return self.opinion


@pytest.fixture
def second_opinion(detector, monkeypatch):
    scripted = ScriptedOpinion()
    monkeypatch.setitem(SECOND_OPINIONS, "auto", lambda: scripted)
    return scripted


def test_a_body_without_a_face_is_a_subject_at_once_and_keeps_its_id_when_a_face_shows(
    detector, second_opinion
):
    room = Room(detector)
    second_opinion.sees(60)
    assert room.stay(2, (60,), []) == room.stay(100, (60,), []) == {1: 64}
    assert room.tracks.tracks[0].kind is TrackKind.BODY and second_opinion.stamps == [0]
    assert room.stay(4, (60,)) == {1: 60} and room.tracks.tracks[0].face


def test_a_body_is_monitored_in_a_zone_that_is_drawn_on_its_chest_alone(detector, second_opinion):
    room = Room(detector, zones=(Zone("cot", (0.27, 0.4, 0.12, 0.2), watch=True),))
    second_opinion.sees(60)
    room.stay(8, (60,), [])
    assert [(one.kind, one.zone) for one in room.tracks.monitored] == [(TrackKind.BODY, "cot")]


def test_a_face_and_its_body_are_one_subject(detector, second_opinion):
    second_opinion.sees(60)
    assert Room(detector).stay(10, (60,)) == {1: 60}


def test_a_body_that_is_covered_is_hidden_and_not_gone(detector, second_opinion):
    room = Room(detector)
    second_opinion.sees(60)
    room.stay(5, (60,), [])
    second_opinion.sees()
    assert room.stay(100, (None, 60), []) == {1: None} and len(second_opinion.stamps) > 1


def test_a_head_that_shows_above_a_blanket_is_no_second_body(detector, second_opinion):
    room = Room(detector)
    second_opinion.sees(60)
    room.stay(5, (60,), [])
    second_opinion.opinion = Opinion((SceneObject(Category.PERSON, person(60).face),))
    assert room.stay(20, (None, 60), []) == {1: None} and len(second_opinion.stamps) > 1


def test_a_box_with_spread_arms_and_no_head_is_no_second_body(detector, second_opinion):
    trunk = SceneObject(Category.PERSON, Box(25, 42, 110, 70))
    second_opinion.opinion = Opinion((trunk,), (person(60).body,))
    assert Room(detector).stay(10, (60,)) == {1: 60}


def test_somebody_who_has_moved_on_since_the_query_leaves_no_ghost(detector, second_opinion):
    room = Room(detector)
    second_opinion.sees(60)
    room.cycle((60,), [])
    assert room.cycle((), []) == {}
    second_opinion.sees()
    assert room.stay(40, (), []) == {} and "" in room.tracks.searched


def test_a_carer_without_a_face_is_another_track_however_long_they_stay(detector, second_opinion):
    room = Room(detector)
    second_opinion.sees(100)
    room.stay(8, (100,), [])
    second_opinion.opinion = Opinion((SceneObject(Category.PERSON, Box(90, 5, 100, 110)),))
    for x in (230, 200, 170, 140, 105):
        room.cycle((100, x), [])
    assert list(room.stay(60, (100, 105), [])) == [1, 2]
    assert room.tracks.tracks[0].ambiguity is Ambiguity.INTRUDER


def test_a_face_with_no_person_around_it_is_nobody_until_it_breathes(detector, second_opinion):
    room = Room(detector)
    assert room.stay(30, (60,)) == {}
    for _ in range(2):
        room.set_breathing_level(0, BreathingLevel.SUSTAINED)
        seen = room.cycle((60,))
    assert seen == {1: 60}


def test_a_face_that_is_larger_than_the_person_in_it_is_no_face(detector, second_opinion):
    second_opinion.opinion = Opinion((), (person(60).face.scaled(0.8),))
    assert Room(detector).stay(10, (60,)) == {}


def test_a_face_that_is_glimpsed_once_does_not_take_the_place_of_the_body(detector, second_opinion):
    room = Room(detector)
    second_opinion.sees(60)
    room.cycle((60,))
    assert room.stay(30, (60,), []) == {1: 64}


def test_a_limb_keeps_its_own_zone_from_being_searched_until_it_goes(detector, second_opinion):
    room = Room(detector, zones=HALVES)
    second_opinion.sees(20, category=Category.POSSIBLE_PERSON)
    assert room.stay(60, (20,), []) == {} and room.tracks.searched == {"right"}
    second_opinion.sees()
    room.stay(30, (), [])
    assert room.tracks.searched == {"", "left", "right"}


def test_a_breath_that_is_still_being_found_on_a_pet_makes_no_subject(detector, second_opinion):
    room = Room(detector)
    second_opinion.sees(60, category=Category.ANIMAL)
    room.stay(12, (60,), [])
    assert room.tracks.not_human == (person(60).body,)
    for _ in range(4):
        room.stage.set_findings(
            Findings(room.stamp, (Finding(0, BreathingLevel.SUSTAINED, person(60).chest, True),))
        )
        assert room.cycle((60,), []) == {}


def test_live_the_tracker_goes_on_while_it_runs_and_calls_nothing_searched(
    detector, second_opinion
):
    room = Room(detector)
    room.stage = TrackingStage(Settings(), is_live=True)
    second_opinion.may_answer.clear()
    room.stay(40, ())
    assert not room.tracks.searched and not second_opinion.stamps
    second_opinion.may_answer.set()
    room.stage.second_opinion.wait()
    room.cycle(())
    assert room.tracks.searched == {""}


def test_live_a_slow_opinion_keeps_no_face_waiting_for_long(detector, second_opinion):
    room = Room(detector)
    room.stage = TrackingStage(Settings(), is_live=True)
    second_opinion.may_answer.clear()
    assert room.stay(2, (60,)) == {} and room.stay(5, (60,)) == {1: 60}
    second_opinion.may_answer.set()


def test_a_restless_scene_is_queried_three_times_a_minute(detector, second_opinion):
    room = Room(detector)
    for turn in range(40):
        room.stay(7, (20, None) if turn % 2 else (None, SHAPE[1] - 60), [])
    assert 10 <= len(second_opinion.stamps) <= 3 + 280 / 20


def test_without_the_network_it_says_so_once_and_goes_on(detector, monkeypatch, caplog):
    def missing():
        raise RespirationError("It is not installed.")

    monkeypatch.setitem(SECOND_OPINIONS, "auto", missing)
    room = Room(detector)
    room.stage.adjust(Settings(zones=HALVES))
    assert room.stay(20, (60,)) == {1: 60} and "right" in room.tracks.searched
    assert caplog.text.count("It is not installed.") == 1
    assert room.stage.second_opinion.problem == "It is not installed."
