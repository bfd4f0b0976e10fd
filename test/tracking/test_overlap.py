from dataclasses import replace

import pytest
from support.tracks import SHAPE, person

from respiration_ros.core.config.zones import Zone
from respiration_ros.core.records.box import Box
from respiration_ros.detection.detector import Detection
from respiration_ros.tracking.overlap import (
    MIN_OVERLAP,
    breathing_region,
    full_body_box,
    overlap,
    zone_of,
)

LEFT = Zone("left", (0, 0, 0.5, 1))  # It ends at x = 120.


def test_a_body_overlaps_its_former_self_until_it_has_moved_by_more_than_its_face():
    assert overlap(person(20), person(20)) == 1
    assert overlap(person(20), person(41)) > MIN_OVERLAP > overlap(person(20), person(44))


@pytest.mark.parametrize(("scale", "overlaps"), [(0.5, 0), (0.6, 1), (1.7, 1), (1.9, 0)])
def test_a_face_of_a_very_different_size_is_somebody_elses(scale, overlaps):
    other = replace(person(20), face=person(20).face.scaled(scale))
    assert (overlap(other, person(20)) > 0) == overlaps


def test_the_breathing_region_holds_the_lap_and_the_full_body_holds_the_legs():
    assert breathing_region(person(20)) == Box(11, 20, 58, 91)
    assert full_body_box(person(20)) == Box(11, 20, 58, 155)


@pytest.mark.parametrize(
    ("x", "before", "zone"),
    [(100, None, LEFT), (101, None, None), (114, LEFT, LEFT), (115, LEFT, None)],
)
def test_entering_a_zone_takes_more_of_the_chest_than_staying_in_it(x, before, zone):
    assert zone_of(person(x), [LEFT], SHAPE, before) == zone


def test_only_a_body_without_a_face_is_in_a_zone_much_smaller_than_its_trunk():
    small = Zone("chest", (0.1, 0.5, 0.1, 0.1))
    assert zone_of(Detection(1.0, person(20).body), [small], SHAPE) == small
    assert zone_of(person(20), [small], SHAPE) is None
