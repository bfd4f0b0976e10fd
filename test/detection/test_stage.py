from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from support.clips import scene

from respiration_ros.core.box import Box
from respiration_ros.core.records import Modality, Picture, Role
from respiration_ros.detection.blazepose import BlazePose
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.stage import DetectionStage
from respiration_ros.detection.tracker import Tracker
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Frame, Settings, Zone
from respiration_ros.simulation.catalogue import named_scene
from respiration_ros.simulation.renderer import Renderer

LARGE = {"width": 320, "height": 240}


def subjects_in(staged, **settings):
    settings, image = Settings(**settings), next(Renderer(staged).frames()).image
    preparer, stage = Preparer(settings), DetectionStage(settings)
    return [stage.update(preparer.prepare(Frame(second, image))) for second in range(6)][
        -1
    ].subjects


@pytest.mark.parametrize("kind", ["thermal", "night", "colour"])
def test_pose_finds_face_nose_and_chest_with_the_hips_out_of_view(kind):
    (subject,) = subjects_in(
        scene(camera={**LARGE, "kind": kind}, head=0.4, y=0.35), detector="pose"
    )
    assert subject.face.contains(np.array([160, 84]))
    assert subject.nose.scaled(1.5).contains(np.array([160, 101]))
    assert subject.chest.contains(np.array([[110, 200], [210, 235]])).all()


@pytest.mark.parametrize(("angle", "x"), [(-90, 0.2), (90, 0.8)])
def test_pose_finds_somebody_lying_down(angle, x):
    (subject,) = subjects_in(
        scene(camera=LARGE, angle_deg=angle, x=x, y=0.5, head=0.2), detector="pose"
    )
    assert subject.face.contains(np.array([320 * x, 120]))
    assert subject.chest.contains(np.array([160, 120]))


def test_zones_name_people_make_attendants_and_watch_empty_places():
    zones = (
        Zone("driver", (0, 0, 0.5, 1), watch=True),
        Zone("shelf", (0.5, 0, 0.5, 0.1), watch=True),
    )
    found = {
        (one.zone, one.role, bool(one.face)) for one in subjects_in(named_scene("two"), zones=zones)
    }
    assert found == {
        ("driver", Role.MONITORED, True),
        ("", Role.ATTENDANT, True),
        ("shelf", Role.MONITORED, False),
    }


def test_a_still_scene_is_searched_but_not_detected_again(monkeypatch):
    shown, propose = [], BlazePose.propose
    monkeypatch.setattr(
        BlazePose, "propose", lambda self, image: shown.append(image.shape) or propose(self, image)
    )
    staged = scene(camera={**LARGE, "kind": "colour"}, head=0.4, y=0.35)
    assert len(subjects_in(staged)) == 1
    assert shown.count((240, 320, 3)) <= 3
    assert len(set(shown)) >= 4


def test_empty_thermal_seats_are_nobody():
    staged = named_scene("two")
    away = tuple(replace(one, present=(900, 999)) for one in staged.people)
    camera = replace(staged.camera, width=160, height=120)
    assert subjects_in(replace(staged, people=away, camera=camera), detector="pose")
    assert not subjects_in(replace(staged, people=away, camera=camera))


def person(x):
    return Detection(
        0.9, Box(x, 10, 40, 80), face=Box(x + 10, 10, 20, 20), chest=Box(x, 35, 40, 50)
    )


def follow(looks):
    """Each look has a picture of its own, so nothing vouches for somebody who is not detected."""
    tracker, random = Tracker(count(1), 8), np.random.default_rng(0)
    pictures = (Picture(second, random.random((100, 200)), Modality.GREY) for second in count())
    return [
        {track.id: track.held.chest for track in tracker.update(next(pictures), look)}
        for look in looks
    ]


def test_ids_survive_an_occlusion_and_regions_ignore_jitter():
    seen = follow(
        [[person(20), person(120)]] * 2 + [[person(122)]] * 4 + [[person(118), person(22)]] * 3
    )
    assert seen[0] == {}
    assert all(look == {1: person(20).chest, 2: person(120).chest} for look in seen[1:])


def test_ids_are_never_reused_and_regions_follow_a_real_move():
    seen = follow([[person(20)]] * 2 + [[]] * 8 + [[person(20)]] * 2 + [[person(35)]] * 3)
    assert seen[9] == {}
    assert seen[-1] == {2: person(35).chest}
