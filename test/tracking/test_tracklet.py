from math import inf

import pytest
from support.tracks import person, picture, tracklet

from respiration_ros.imaging.snapshot import Snapshot

PLAIN, COVERED = picture(0, 60), picture(1, None, 60)
SNAPSHOT = Snapshot(PLAIN.intensity)


def breathing_tracklet():
    known = tracklet(person(60))
    known.add_detection(person(60), PLAIN, SNAPSHOT)
    known.add_breath(known.regions.chest, PLAIN, SNAPSHOT)
    return known


@pytest.mark.parametrize(("shown", "changed_at"), [(picture(1, 60), inf), (COVERED, 1)])
def test_a_cover_is_a_change_and_the_same_picture_is_not(shown, changed_at):
    known = breathing_tracklet()
    known.match_templates(shown)
    assert (known.changed_at, known.is_recognised) == (changed_at, changed_at == inf)


@pytest.mark.parametrize(("places", "own_since"), [((60,), 9), ((None, None, 60), -inf)])
def test_a_body_that_reappears_disowns_the_breaths_of_what_covered_it(places, own_since):
    known = breathing_tracklet()
    known.match_templates(COVERED)
    known.add_breath(known.regions.chest, COVERED, SNAPSHOT)
    known.reidentify(picture(9, *places))
    assert known.own_since == own_since
