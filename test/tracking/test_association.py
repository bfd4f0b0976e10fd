from dataclasses import replace

import pytest
from support.tracks import matched, person, picture, tracklet

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.subjects import TrackKind
from respiration_ros.core.records.tracks import Ambiguity, TrackState
from respiration_ros.detection.detector import Detection
from respiration_ros.imaging.scene import SceneMemory
from respiration_ros.tracking.association import (
    match_detections,
    match_greedily,
    owns_breath,
    owns_face,
    shares_trunk,
)


def place_at(x, y, **attributes):
    return tracklet(Detection(1.0, Box(x - 5, y - 5, 10, 10)), TrackKind.PLACE, **attributes)


def test_greedy_matching_takes_the_best_pair_first_and_uses_each_side_once():
    pairs = [((0.8,), "a", 1), ((0.9,), "b", 1), ((0.7,), "b", 2), ((0.1,), "a", 2)]
    assert match_greedily(pairs) == {"b": 1, "a": 2}


def test_each_track_gets_its_own_detection_and_a_distant_one_is_left_over():
    left, right = tracklet(person(20)), tracklet(person(120))
    detections = [person(190), person(122), person(18)]
    assert match_detections([left, right], detections, ()) == {left: 2, right: 1}


def test_a_known_person_chooses_first_unless_something_has_approached_them():
    known, new = tracklet(person(24)), tracklet(person(20), state=TrackState.TENTATIVE)
    assert match_detections([known, new], [person(20)], ()) == {known: 0}
    assert match_detections([known, new], [person(20)], [known]) == {new: 0}


@pytest.mark.parametrize(("correlation", "is_matched"), [(0.65, True), (0.55, False)])
def test_an_unchecked_detection_needs_a_template_match(correlation, is_matched):
    known = tracklet(person(20), motion=matched(correlation))
    assert bool(match_detections([known], [person(20, checked=False)], ())) == is_matched


@pytest.mark.parametrize(("x", "is_matched"), [(24, True), (26, False)])
def test_an_approached_person_who_has_stopped_takes_only_a_face_in_its_place(x, is_matched):
    known = tracklet(person(20), has_stopped=True)
    assert bool(match_detections([known], [person(x)], [known])) == is_matched


@pytest.mark.parametrize(("scale", "is_matched"), [(1.1, True), (1.4, False)])
def test_a_larger_face_in_front_of_an_approached_person_is_not_theirs(scale, is_matched):
    known = tracklet(person(20), motion=matched(0.7))
    detection = replace(person(20), face=person(20).face.scaled(scale))
    assert bool(match_detections([known], [detection], [known])) == is_matched


def test_a_new_face_belongs_to_the_faceless_body_under_it_unless_that_is_ambiguous():
    scene, body = SceneMemory(picture(0)), tracklet(Detection(1.0, person(20).body), TrackKind.BODY)
    assert owns_face(body, tracklet(person(20)), scene)
    assert not owns_face(body, tracklet(person(120)), scene)
    body.ambiguity = Ambiguity.INTRUDER
    assert not owns_face(body, tracklet(person(20)), scene)


def test_a_new_face_may_not_claim_the_chest_of_somebody_unchanged():
    known = tracklet(person(20))
    assert shares_trunk(tracklet(person(30)), [known])
    assert not shares_trunk(tracklet(person(34)), [known])
    known.changed_at = 0.0
    assert not shares_trunk(tracklet(person(30)), [known])


def test_a_breath_beyond_the_body_is_theirs_only_if_they_have_changed():
    known = tracklet(person(20))
    assert owns_breath(known, place_at(40, 70)) and not owns_breath(known, place_at(40, 130))
    known.changed_at = 0.0
    assert owns_breath(known, place_at(40, 130)) and not owns_breath(known, place_at(140, 70))


def test_a_breath_on_an_intruder_is_not_theirs():
    known = tracklet(person(20))
    known.intrusion.boxes = (Box(30, 60, 20, 20),)
    assert owns_breath(known, place_at(40, 50)) and not owns_breath(known, place_at(40, 70))


@pytest.mark.parametrize("has_stopped", [False, True])
def test_a_distant_copy_of_their_waveform_is_theirs_unless_they_have_stopped(has_stopped):
    known = tracklet(person(20), has_stopped=has_stopped)
    assert owns_breath(known, place_at(200, 70, shares_breaths_with=known.key)) != has_stopped
