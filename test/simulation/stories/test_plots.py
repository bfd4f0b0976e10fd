from math import inf

import pytest

from respiration_ros.simulation.scene import FaultKind
from respiration_ros.simulation.stories.events import EVENTS
from respiration_ros.simulation.stories.plots import random_story


@pytest.fixture(scope="module")
def stories():
    return [random_story(seed) for seed in range(400)]


def calls_for_an_alert(story):
    scene = story.scene
    harmless = (FaultKind.NUDGE, FaultKind.TURN, FaultKind.NIGHT_VISION)
    blocking = [fault.during for fault in scene.camera.faults if fault.kind not in harmless]
    blocking += [blanket.during for blanket in scene.blankets if not blanket.lift_px]
    stops = any(person.breathing.holds for person in scene.people)
    return story.armed or stops or any(end == inf for _, end in blocking)


def test_only_a_story_that_is_not_ordinary_calls_for_an_alert(stories):
    assert {story.ordinary for story in stories if calls_for_an_alert(story)} == {False}


@pytest.mark.parametrize(
    ("event", "kinds"), [("lights_out", {"night", "colour"}), ("night_vision", {"colour"})]
)
def test_an_event_suits_the_camera(stories, event, kinds):
    assert {story.scene.camera.kind for story in stories if event in story.events} == kinds


@pytest.mark.parametrize(
    ("event", "infant"),
    [("carried_out", True), ("put_down", True), ("leaves", False), ("swaps_seats", False)],
)
def test_only_infants_are_carried_and_only_adults_walk(stories, event, infant):
    assert {story.scene.people[0].infant for story in stories if event in story.events} == {infant}


def test_a_child_is_put_down_only_as_the_first_event(stories):
    assert {story.events.index("put_down") for story in stories if "put_down" in story.events} == {
        0
    }


def test_every_event_is_drawn_and_a_seed_gives_one_story(stories):
    assert {event for one in stories for event in one.events} == {*EVENTS, "nothing"}
    assert random_story(7).scene.people == stories[7].scene.people
