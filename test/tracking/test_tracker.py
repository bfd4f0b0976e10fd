from dataclasses import replace
from itertools import count

import cv2
import numpy as np

from respiration_ros.core.box import Box
from respiration_ros.core.records import Modality, Picture, Subject, Subjects
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.tracker import Tracker
from respiration_ros.display.following import Following
from respiration_ros.papers.anchors import anchored


def person(x, checked=True):
    face, chest = Box(x + 10, 10, 20, 20), Box(x, 35, 40, 50)
    return Detection(0.9, Box(x, 10, 40, 80), face, face.scaled(0.4), chest, checked=checked)


def texture(seed, shape):
    return cv2.GaussianBlur(np.random.default_rng(seed).random(shape, np.float32), (0, 0), 1.5)


def picture(stamp, *places):
    image = texture(0, (100, 200))
    for seed, x in enumerate(places, 1):
        if x is not None:
            image[8:90, x : x + 40] = texture(seed, (82, 40))
    return Picture(stamp, image, Modality.GREY)


def follow(looks, tracker=None):
    """Each look is where people are, and what is detected."""
    tracker = tracker or Tracker(count(1), 8)
    return [
        {
            track.id: track.regions.chest.x if track.in_sight else None
            for track in tracker.update(picture(second, *places), detections)
        }
        for second, (places, detections) in enumerate(looks)
    ]


def test_ids_survive_an_occlusion_and_regions_ignore_jitter():
    seen = follow(
        [((20, 120), [person(20), person(120)])] * 2
        + [((None, 120), [person(122)])] * 4
        + [((20, 120), [person(118), person(21)])] * 3
    )
    assert seen[0] == {} and seen[3] == {1: None, 2: 120}
    assert seen[1] == seen[-1] == {1: 20, 2: 120}


def test_ids_are_never_reused():
    there, away = ((20,), [person(20)]), ((), [])
    seen = follow([there] * 2 + [away] * 8 + [there] * 2)
    assert (seen[1], seen[9], seen[-1]) == ({1: 20}, {}, {2: 20})


def test_regions_follow_at_once_with_or_without_the_detector():
    places = (20, 20, 28, 36, 30)
    seen = follow([((x,), [] if x in (28, 36) else [person(x)]) for x in places])
    assert [abs(look[1] - x) <= 1 for look, x in zip(seen[1:], places[1:], strict=True)] == [
        True
    ] * 4


def test_a_lurch_beyond_the_size_of_the_head_keeps_the_id():
    assert follow([((x,), [person(x)]) for x in (20, 20, 41)])[-1] == {1: 41}


def test_a_doubtful_detection_is_a_candidate_and_takes_no_place_or_id():
    tracker, thing = Tracker(count(1), 1), person(20, checked=False)
    looks = [((20,), [thing])] * 5 + [((20, 120), [thing, person(120)])] * 2
    assert follow(looks, tracker) == [{}] * 6 + [{1: 120}]
    assert [track.regions.chest.x for track in tracker.candidates] == [20]


def test_lucky_checks_now_and_then_make_no_person():
    assert not any(follow([((20,), [person(20, second % 3 == 0)]) for second in range(12)]))


def test_a_near_pass_keeps_somebody_known_but_makes_nobody_new():
    nearly = [((), [replace(person(20, checked=False), plausible=True)])] * 9
    assert not any(follow(nearly))
    assert follow([((20,), [person(20)])] * 2 + nearly)[-1] == {1: 20}


def test_the_seat_that_somebody_has_left_does_not_inherit_their_id():
    seen = follow([((20,), [person(20)])] * 12 + [((), [person(20, checked=False)])] * 7)
    assert seen[12:] == [{1: None}] * 5 + [{}] * 2


def subjects_at(stamp, x):
    one = person(x)
    return Subjects(
        stamp, (Subject(1, confidence=0.9, body=one.body, face=one.face, chest=one.chest),)
    )


def test_the_overlay_follows_between_looks_also_when_a_look_arrives_late():
    following, look = Following(), subjects_at(0, 20)
    following.in_picture(picture(0, 20), None)
    for step in range(1, 10):
        (drawn,) = following.in_picture(picture(step / 10, 20 + 4 * step), look).subjects
        assert (
            abs(drawn.face.x - (30 + 4 * step)) <= 1 and abs(drawn.chest.x - (20 + 4 * step)) <= 2
        )


def test_the_extractor_keeps_its_crop_until_the_person_has_left_it():
    first = subjects_at(0, 20)
    assert anchored(subjects_at(1, 23), first) == replace(first, stamp=1)
    assert anchored(subjects_at(1, 30), first) == subjects_at(1, 30)


def test_a_candidate_must_make_up_for_the_checks_that_it_has_failed():
    failed, passed = (((20,), [person(20, checked)]) for checked in (False, True))
    assert not any(follow(([failed] * 6 + [passed] * 3) * 4))
    assert follow([failed] * 20 + [passed] * 5)[-2:] == [{}, {1: 20}]
