import numpy as np
import pytest
from support.clips import DATA, needs_recordings, scene

from respiration_ros.core.records.box import Box
from respiration_ros.core.runtime.network import weights_path
from respiration_ros.detection.catalogue import DETECTORS
from respiration_ros.detection.heads import HeadFinder
from respiration_ros.evaluation.box_metrics import average_precision, box_figures
from respiration_ros.evaluation.detectors import labelled_images, score_detector
from respiration_ros.evaluation.simulated import score_scene
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Settings, State, analyze
from respiration_ros.simulation.renderer import Renderer


@pytest.mark.parametrize("name", ["yolo", "detr", "auto"])
def test_a_small_thermal_person_is_found_and_grouped(name):
    renderer = Renderer(scene(head=0.19))
    picture = Preparer(Settings()).prepare(next(renderer.frames()))
    (person,) = (one for one in DETECTORS[name](Settings()).detect(picture) if one.checked)
    face, chest = renderer.actors[0].regions(0)
    assert person.face.iou(face) > 0.5 and person.chest.iou(chest) > 0.5


@pytest.mark.parametrize("name", ["yolo", "detr"])
@pytest.mark.parametrize(
    ("kind", "asserted"), [("thermal", True), ("night", False), ("colour", False)]
)
def test_drawn_people_teach_a_network_to_assert_only_thermal_heads(name, kind, asserted):
    frame = next(Renderer(scene(camera={"kind": kind, "auto_gain": True})).frames())
    picture = Preparer(Settings()).prepare(frame)
    heads = HeadFinder(name).find(picture)
    assert heads and any(head.checked for head in heads) == asserted


@pytest.mark.parametrize("name", ["yolo", "detr"])
def test_blazepose_confirms_their_heads_under_light(name):
    frame = next(Renderer(scene(camera={"kind": "colour", "width": 320, "height": 240})).frames())
    found = DETECTORS[name](Settings()).detect(Preparer(Settings()).prepare(frame))
    assert sum(one.checked for one in found) == 1


def test_weights_that_do_not_say_they_saw_drawn_people_are_believed_under_light(tmp_path):
    """As a user's own are, and all that were stored in format 1 before it had that note."""
    onnx = pytest.importorskip("onnx")
    model = onnx.load(weights_path("yolo"))
    notes = {note.key: note.value for note in model.metadata_props if note.key != "people"}
    onnx.helper.set_model_props(model, notes)
    onnx.save(model, tmp_path / "own.onnx")
    picture = Preparer(Settings()).prepare(next(Renderer(scene(camera={"kind": "night"})).frames()))
    assert any(
        head.checked for head in HeadFinder("yolo", str(tmp_path / "own.onnx")).find(picture)
    )


@pytest.mark.parametrize("name", ["lepton_far", pytest.param("distant", marks=pytest.mark.long)])
def test_far_people_from_end_to_end(name):
    figures = score_scene(f"{name}:50", Settings(), ["fused"])["fused"].figures()
    assert figures["mae"] <= 0.7 and figures["coverage"] >= 0.8


@pytest.mark.parametrize("kind", ["yolo", "detr", "motion_cnn", "cnn_lstm"])
def test_the_weights_are_small_and_have_a_card(kind):
    assert weights_path(kind).stat().st_size < 6e6
    assert f"respiration train {kind}" in weights_path(kind).with_suffix(".md").read_text()


def test_box_metrics_by_hand():
    one, other, stray = Box(0, 0, 10, 10), Box(50, 0, 10, 10), Box(0, 50, 10, 10)
    found, truth = (
        [[(0.9, one), (0.8, stray), (0.7, Box(52, 0, 10, 10))], []],
        [[one, other], [one]],
    )
    assert average_precision(found, truth) == pytest.approx((1 + 2 / 3) / 3)
    wanted = {"located": 2 / 3, "strays": 0.5, "iou": np.mean([1, 8 / 12]), "f1": 2 / 3}
    assert {key: box_figures(found, truth)[key] for key in wanted} == pytest.approx(wanted)


@needs_recordings
@pytest.mark.parametrize(("folder", "share"), [("topdon", 0.92), ("lepton", 0.8)])
@pytest.mark.long
def test_real_thermal_stills(folder, share):
    figures = score_detector(
        "auto", labelled_images(str(DATA / "thermal_boxes" / folder), 0, None), Settings()
    )
    assert figures["located"] >= share and figures["strays"] <= 0.02


@needs_recordings
@pytest.mark.parametrize("number", [1, 2])
def test_nobody_is_found_outdoors(number):
    vitals = list(analyze(DATA / f"clips/nobody_lepton_{number}.npz", Settings(fps=9)))
    assert {one.subject_id for one in vitals} == {0}
    assert {one.state for one in vitals} <= {State.WARMING_UP, State.NO_SUBJECT}
