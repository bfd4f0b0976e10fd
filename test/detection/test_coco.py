import os
import subprocess
import sys

import cv2
import numpy as np
import pytest
from matplotlib import cbook
from PIL import Image
from skimage import data
from support.clips import ROOT, needs_second_opinion

from respiration_ros.core.errors import RespirationError
from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Frame, Modality, Picture
from respiration_ros.core.records.scene_objects import Category, SceneObject
from respiration_ros.detection import coco_network
from respiration_ros.detection.coco import CocoDetector
from respiration_ros.detection.opinion import interpret

SHAPE = (300, 400)
CHILD = SceneObject(Category.PERSON, Box(150, 100, 80, 150))


def categories(*sure):
    return [one.category for one in interpret(sure, [], SHAPE).objects]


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


def test_no_animal_and_no_screen_that_fills_the_picture_vetoes_a_person():
    assert categories(CHILD, SceneObject(Category.ANIMAL, CHILD.box)) == [Category.PERSON]
    assert categories(CHILD, SceneObject(Category.SCREEN, Box(0, 0, 380, 290))) == [Category.PERSON]


def test_what_may_be_a_child_is_not_listed_as_an_animal():
    dog, child = (SceneObject(one, CHILD.box, 0.7) for one in (Category.ANIMAL, Category.PERSON))
    assert interpret([dog], [], SHAPE).objects == (dog,)
    assert interpret([dog], [child], SHAPE).objects == ()


def test_a_screen_is_dropped_while_somebody_stands_before_it():
    assert categories(CHILD, SceneObject(Category.SCREEN, Box(100, 50, 200, 120))) == [
        Category.PERSON
    ]
    assert categories(CHILD, SceneObject(Category.SCREEN, Box(100, 90, 200, 170))) == [
        Category.SCREEN
    ]


@pytest.mark.parametrize(
    ("box", "found"),
    [
        (Box(0, 100, 400, 90), [Category.POSSIBLE_PERSON]),
        (Box(0, 100, 120, 40), [Category.POSSIBLE_PERSON]),
        (Box(150, 80, 100, 220), [Category.PERSON]),
        (Box(150, 80, 20, 50), []),
    ],
)
def test_a_limb_is_cut_by_the_edge_and_a_distant_figure_is_left_out(box, found):
    assert categories(SceneObject(Category.PERSON, box)) == found


def test_a_damaged_network_is_named_with_its_cure(tmp_path, monkeypatch):
    (path := tmp_path / "damaged.onnx").write_text("other")
    monkeypatch.setattr(coco_network, "installed", lambda *_: path)
    with pytest.raises(
        RespirationError, match=r"damaged\.onnx is damaged.*RESPIRATION_DETR_FOLDER"
    ):
        opinion_of(np.zeros((9, 9, 3), np.uint8))


@pytest.mark.parametrize(("source", "message"), [("folder", "SHA-256"), ("hub", "No such file")])
def test_the_build_goes_on_without_the_right_weights(tmp_path, source, message):
    (tmp_path / "model.safetensors").write_text("other")
    given = {"RESPIRATION_DETR_FOLDER": str(tmp_path) if source == "folder" else ""}
    result = subprocess.run(
        [sys.executable, ROOT / "scripts/fetch_detr.py", tmp_path / "out"],
        env={**os.environ, **given, "HF_ENDPOINT": tmp_path.as_uri()},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0 and message in result.stderr and "Traceback" not in result.stderr
    assert not list((tmp_path / "out").iterdir())
