import numpy as np
import pytest
from support.clips import scene
from support.tracks import subjects_in

from respiration_ros.detection import pose
from respiration_ros.detection.blazepose import BlazePose
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Frame, Settings
from respiration_ros.simulation.renderer import Renderer
from respiration_ros.tracking.stage import TrackingStage

LARGE = {"width": 320, "height": 240}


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
