import pytest

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scene import (
    Blanket,
    Camera,
    Fault,
    FaultKind,
    Move,
    Person,
    Pet,
    Scene,
)
from respiration_ros.simulation.stories.story import Story, StoryTruth


def truth_of(faults=(), **fields):
    scene = Scene(duration_s=30, camera=Camera(width=80, height=60, faults=faults), **fields)
    story = Story(name="test", scene=scene, events=(), ordinary=True)
    return StoryTruth(story, Renderer(scene))


@pytest.mark.parametrize(("kind", "blinds"), [(FaultKind.KNOCK, True), (FaultKind.NUDGE, False)])
def test_only_a_blinding_fault_takes_somebody_out_of_view(kind, blinds):
    truth = truth_of(faults=(Fault(kind, (10, 20)),))
    assert [truth.is_blind(time) for time in (9, 10, 20.5, 21)] == [False, blinds, blinds, False]
    assert truth.people(15)[0].in_view is not blinds


def test_the_zone_follows_the_chest_out_of_the_picture():
    person = Person(x=0.25, moves=(Move((5, 7), 0.75, 0.27), Move((15, 17), 1.5, 0.27)))
    truth = truth_of(people=(person,), zones=(Zone("left", (0, 0, 0.5, 1)),))
    assert [truth.people(time)[0].zone for time in (0, 10, 20)] == ["left", "", None]
    assert [truth.people(time)[0].in_view for time in (0, 6, 10, 20)] == [True, False, True, False]


@pytest.mark.parametrize(("x", "in_view"), [(0.3, False), (0.85, True)])
def test_somebody_nearer_covers_a_chest_only_where_they_overlap(x, in_view):
    people = truth_of(people=(Person(x=0.2), Person(x=x))).people(0)
    assert [person.in_view for person in people] == [in_view, True]


def test_a_blanket_covers_the_person_until_it_has_been_pulled_off():
    truth = truth_of(blankets=(Blanket(during=(10, 20), centre=(0.5, 0.5), size=(1, 1)),))
    in_view = [truth.people(time)[0].in_view for time in (9, 10, 22, 23)]
    assert in_view == [True, False, False, True]


def test_a_region_is_a_pet_only_where_and_after_one_arrives():
    truth = truth_of(people=(), pets=(Pet(arrives_at=10, centre=(0.5, 0.5)),))
    on_it, beside_it = Box(35, 25, 10, 10), Box(50, 25, 10, 10)
    assert truth.is_pet(on_it, 15)
    assert not truth.is_pet(on_it, 5) and not truth.is_pet(beside_it, 15)
