import pytest
from support.recipes import trainer

from respiration_ros.core.errors import RespirationError
from respiration_ros.learning.detr.trainer import DetrTrainer
from respiration_ros.learning.yolo.trainer import YoloTrainer


@pytest.mark.parametrize(
    ("trainer_class", "kind", "enough", "too_little", "learnt"),
    [
        (YoloTrainer, "yolo", "patient\nchest", "clinician\nchest", "patient\nchest"),
        (DetrTrainer, "detr", "patient\nface", "patient\nchest", "head"),
    ],
)
def test_a_users_data_needs_a_class_that_makes_a_subject(
    tmp_path, trainer_class, kind, enough, too_little, learnt
):
    detector = trainer(trainer_class, kind, data=tmp_path)
    (tmp_path / "classes.txt").write_text(enough)
    assert detector.task([], []).description == {"kind": kind, "classes": learnt}
    (tmp_path / "classes.txt").write_text(too_little)
    with pytest.raises(RespirationError, match="must name head or face"):
        detector.task([], [])


def test_weights_trained_on_the_simulator_say_that_their_people_were_drawn():
    assert trainer(YoloTrainer, "yolo").task([], []).description["people"] == "drawn"
