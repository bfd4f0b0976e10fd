from collections import defaultdict

import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Role
from respiration_ros.detection.grouping import group_into_people

HEAD, CHEST = Box(90, 80, 20, 20), Box(80, 100, 40, 44)
ASSUMED_CHEST = Box(79, 103, 42, 50)


def people(classes=("head",), **boxes):
    return group_into_people(defaultdict(list, boxes), classes, 0.5, (240, 320))


@pytest.mark.parametrize(("score", "count"), [(0.5, 1), (0.49, 0)])
def test_a_head_needs_the_minimum_score(score, count):
    assert len(people(head=[(score, HEAD)])) == count


@pytest.mark.parametrize(("x", "count"), [(100, 1), (101, 2)])
def test_heads_that_overlap_by_half_are_one_person(x, count):
    found = people(head=[(0.6, Box(x, 80, 20, 20)), (0.9, HEAD)])
    assert len(found) == count and found[0].face == HEAD


@pytest.mark.parametrize(
    ("chest", "fits"),
    [
        (CHEST, True),
        (Box(110, 70, 44, 40), True),  # The person is lying down.
        (Box(80, 111, 40, 44), False),  # It is too far from the head.
        (Box(100, 100, 40, 44), False),  # It is out of line.
        (Box(50, 100, 100, 44), False),  # It is too large.
    ],
)
def test_a_chest_is_taken_only_if_it_fits_the_head(chest, fits):
    (person,) = people(head=[(0.9, HEAD)], chest=[(0.9, chest)])
    assert person.chest == (chest if fits else ASSUMED_CHEST)


@pytest.mark.parametrize(("score_above", "is_upright"), [(0.6, True), (0.7, False)])
def test_a_chest_below_the_head_is_preferred(score_above, is_upright):
    (person,) = people(head=[(0.9, HEAD)], chest=[(score_above, Box(80, 36, 40, 44)), (0.5, CHEST)])
    assert (person.chest == CHEST) == is_upright


@pytest.mark.parametrize(("x", "role"), [(70, Role.ATTENDANT), (110, Role.MONITORED)])
def test_the_role_is_that_of_a_body_around_the_head(x, role):
    (person,) = people(head=[(0.9, HEAD)], clinician=[(0.9, Box(x, 70, 60, 120))])
    assert person.role is role


def test_a_body_gives_a_person_only_if_the_network_has_no_class_for_heads():
    body = [(0.9, Box(70, 70, 60, 120))]
    assert [person.face for person in people(("person",), person=body)] == [Box(90, 70, 20, 30)]
    assert people(("person", "head"), person=body) == []
