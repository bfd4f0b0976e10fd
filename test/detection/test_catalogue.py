import pytest
from support.clips import scene

from respiration_ros.detection.catalogue import DETECTORS
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Settings
from respiration_ros.simulation.renderer import Renderer


@pytest.mark.parametrize("name", ["yolo", "detr", "auto"])
def test_a_small_thermal_person_is_found_and_grouped(name):
    renderer = Renderer(scene(head=0.19))
    picture = Preparer(Settings()).prepare(next(renderer.frames()))
    (person,) = (one for one in DETECTORS[name](Settings()).detect(picture) if one.checked)
    face, chest = renderer.actors[0].regions(0)
    assert person.face.iou(face) > 0.5 and person.chest.iou(chest) > 0.5


@pytest.mark.parametrize("name", ["yolo", "detr"])
def test_blazepose_confirms_their_heads_under_light(name):
    frame = next(Renderer(scene(camera={"kind": "colour", "width": 320, "height": 240})).frames())
    found = DETECTORS[name](Settings()).detect(Preparer(Settings()).prepare(frame))
    assert sum(one.checked for one in found) == 1
