import numpy as np
import pytest
from support.clips import scene

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.frames import Modality, Picture
from respiration_ros.core.runtime.network import weights_path
from respiration_ros.detection.detector import Detection
from respiration_ros.detection.head_network import HeadNetwork, HeadScores
from respiration_ros.detection.heads import HeadFinder
from respiration_ros.imaging.preparer import Preparer
from respiration_ros.pipeline import Settings
from respiration_ros.simulation.renderer import Renderer


def test_a_dismissed_pattern_is_rescored_later_or_when_it_grows_likelier(monkeypatch):
    face, rescored_at = Box(40, 40, 20, 20), []
    monkeypatch.setattr(
        HeadNetwork, "people_in", lambda *_: [Detection(0.4 + 0.1 * (second >= 10), face, face)]
    )
    monkeypatch.setattr(
        HeadNetwork, "rescore", lambda *_: rescored_at.append(second) or HeadScores(0.02, 0, 0)
    )
    finder = HeadFinder("yolo")
    for second in range(12):
        assert not finder.find(Picture(second, np.zeros((120, 160), np.uint8), Modality.GREY))
    assert rescored_at == [0, 8, 10]


@pytest.mark.parametrize("name", ["yolo", "detr"])
@pytest.mark.parametrize(
    ("kind", "asserted"), [("thermal", True), ("night", False), ("colour", False)]
)
def test_drawn_people_teach_a_network_to_assert_only_thermal_heads(name, kind, asserted):
    frame = next(Renderer(scene(camera={"kind": kind, "auto_gain": True})).frames())
    picture = Preparer(Settings()).prepare(frame)
    heads = HeadFinder(name).find(picture)
    assert heads and any(head.checked for head in heads) == asserted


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
