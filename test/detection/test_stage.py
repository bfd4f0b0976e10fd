from dataclasses import replace

import numpy as np
import pytest
from support.clips import scene

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.records.subjects import Role
from respiration_ros.detection import pose
from respiration_ros.detection.blazepose import BlazePose
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.heads import HeadFinder
from respiration_ros.detection.learned import HeadNetwork, SecondLook
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Frame, Settings, Zone
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.simulation.scenes.catalogue import GROUPS, named_scene
from respiration_ros.tracking.stage import TrackingStage

LARGE = {"width": 320, "height": 240}


def subjects_in(staged, **settings):
    settings, image = Settings(**settings), next(Renderer(staged).frames()).image
    preparer, stage = Preparer(settings), TrackingStage(settings)
    return [stage.update(preparer.prepare(Frame(second, image))) for second in range(6)][
        -1
    ].subjects.subjects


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
    windows, poses, propose, place = [], [], BlazePose.propose, BlazePose.pose
    monkeypatch.setattr(
        BlazePose, "propose", lambda *given: windows.append(given[2]) or propose(*given)
    )
    monkeypatch.setattr(BlazePose, "pose", lambda *given: poses.append(given) or place(*given))
    image = next(
        Renderer(scene(camera={**LARGE, "kind": "colour"}, head=0.4, y=0.35)).frames()
    ).image
    preparer, stage = Preparer(Settings()), TrackingStage(Settings())
    for second in range(6):
        if second == 2:
            windows.clear()
            poses.clear()
        found = stage.update(preparer.prepare(Frame(second, image)))
    assert len(found.monitored) == 1 and not poses
    assert len({(*window.centre, window.angle) for window in windows}) == len(windows) == 4


def test_empty_thermal_seats_are_nobody():
    staged = named_scene("two")
    away = tuple(replace(one, present=(900, 999)) for one in staged.people)
    camera = replace(staged.camera, width=160, height=120)
    assert subjects_in(replace(staged, camera=camera))
    assert not subjects_in(replace(staged, people=away, camera=camera))


@pytest.mark.parametrize("name", GROUPS["vacant"])
def test_clutter_is_nobody(name):
    assert not subjects_in(named_scene(f"{name}:1"))


@pytest.mark.parametrize("kind", ["thermal", "colour"])
def test_regions_stay_on_somebody_who_turns_and_shifts(kind):
    moves = {"head_turns": True, "fidgets": (3, 8), "sway_px": 15}
    staged = scene(20, camera={**LARGE, "kind": kind, "fps": 1}, **moves)
    renderer, preparer, stage = Renderer(staged), Preparer(Settings()), TrackingStage(Settings())
    looks = [stage.update(preparer.prepare(frame)) for frame in renderer.frames()][1:]
    places = []
    for look in looks:
        (subject,), (face, chest) = look.monitored, renderer.actors[0].regions(look.stamp)
        assert subject.id == 1 and subject.confidence > 0
        assert np.linalg.norm(subject.face.centre - face.centre) < 0.25 * face.size
        assert face.scaled(0.8).contains(subject.nose.centre)
        assert abs(subject.chest.centre[0] - chest.centre[0]) < 0.12 * chest.width
        places.append(face.centre[0] / face.size)
    assert np.ptp(places) > 0.6


def test_a_convincing_person_is_checked_again_only_once_the_scene_has_changed(monkeypatch):
    checked_at, evidence = [], pose.pose_evidence
    monkeypatch.setattr(
        pose, "pose_evidence", lambda *given: checked_at.append(second) or evidence(*given)
    )
    staged = scene(camera={**LARGE, "kind": "colour"}, head=0.4, y=0.35)
    image = next(Renderer(staged).frames()).image.copy()
    preparer, stage = Preparer(Settings()), TrackingStage(Settings())
    for second in range(42):
        if second == 40:
            image[:40, :40] = 255 - image[:40, :40]
        assert stage.update(preparer.prepare(Frame(second, image.copy()))).monitored or second < 2
    assert checked_at == [0, 1, 40]


def test_a_dismissed_pattern_is_looked_at_again_later_or_when_it_grows_likelier(monkeypatch):
    face, looked_at = Box(40, 40, 20, 20), []
    monkeypatch.setattr(
        HeadNetwork, "people_in", lambda *_: [Detection(0.4 + 0.1 * (second >= 10), face, face)]
    )
    monkeypatch.setattr(
        HeadNetwork, "second_look", lambda *_: looked_at.append(second) or SecondLook(0.02, 0, 0)
    )
    finder = HeadFinder("yolo")
    for second in range(12):
        assert not finder.find(Picture(second, np.zeros((120, 160), np.uint8), Modality.GREY))
    assert looked_at == [0, 8, 10]
