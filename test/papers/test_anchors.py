from dataclasses import replace

import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import Subject, Subjects
from respiration_ros.papers.anchors import anchored


def person_at(x):
    return Subjects(0.0, (Subject(1, face=Box(x, 0, 40, 40), chest=Box(x, 40, 80, 80)),))


@pytest.mark.parametrize(("moved_px", "anchored_at"), [(9, 0), (11, 11)])
def test_the_regions_stay_until_the_person_has_left_them(moved_px, anchored_at):
    assert anchored(person_at(moved_px), person_at(0)) == person_at(anchored_at)


def test_regions_that_stay_take_the_new_stamp():
    assert anchored(replace(person_at(3), stamp=1), person_at(0)) == replace(person_at(0), stamp=1)
