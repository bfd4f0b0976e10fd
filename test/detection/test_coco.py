import cv2
import numpy as np
import pytest
from matplotlib import cbook
from PIL import Image
from skimage import data
from support.clips import needs_second_opinion

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame, Modality, Picture
from respiration_ros.core.records.scene_objects import Category
from respiration_ros.detection import coco_network
from respiration_ros.detection.coco import CocoDetector


def opinion_of(rgb):
    grey = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)
    return CocoDetector().detect(Picture(0, grey, Modality.VISIBLE, Frame(0, rgb)))


@needs_second_opinion
@pytest.mark.parametrize("turns", [0, 1, 2])
def test_a_real_person_is_found_in_any_turn(turns):
    scene, mask = np.full((480, 640, 3), 110, np.uint8), np.zeros((480, 640), np.uint8)
    with cbook.get_sample_data("grace_hopper.jpg") as file:
        scene[180:, 330:586] = np.asarray(Image.open(file))[::2, ::2]
    mask[190:, 330:586] = 1
    opinion = opinion_of(np.ascontiguousarray(np.rot90(scene, turns)))
    (found,) = (one for one in opinion.objects if one.is_human)
    assert found.box.iou(Box(*cv2.boundingRect(np.rot90(mask, turns).copy()))) > 0.8


@needs_second_opinion
@pytest.mark.parametrize(("name", "found"), [("chelsea", [Category.ANIMAL]), ("coffee", [])])
def test_a_real_cat_is_an_animal_and_a_cup_is_nothing(name, found):
    assert [one.category for one in opinion_of(getattr(data, name)()).objects] == found


@needs_second_opinion
def test_a_real_person_on_a_screen_is_nobody():
    room = np.full((480, 720, 3), 200, np.uint8)
    room[330:] = cv2.resize(data.coffee()[300:, :100], (720, 150))
    room[54:246, 54:346] = 15
    room[60:240, 60:340] = cv2.resize(data.astronaut()[:330], (280, 180))
    opinion = opinion_of(room)
    assert {one.category for one in opinion.objects} == {Category.SCREEN}
    assert not any(box.contains(np.array([180, 120])) for box in opinion.possible_people)


@needs_second_opinion
@pytest.mark.parametrize("shape", [(1, 1), (2, 3000), (16, 12)])
def test_a_picture_of_any_shape_can_be_looked_at(shape):
    assert not opinion_of(np.zeros((*shape, 3), np.uint8)).objects


def test_a_damaged_network_is_named_with_its_cure(tmp_path, monkeypatch):
    (path := tmp_path / "damaged.onnx").write_text("other")
    monkeypatch.setattr(coco_network, "installed", lambda *_: path)
    with pytest.raises(
        RespirationError, match=r"damaged\.onnx is damaged.*RESPIRATION_DETR_FOLDER"
    ):
        opinion_of(np.zeros((9, 9, 3), np.uint8))
