from respiration_ros.core.records import Role, State, Subject, Subjects
from respiration_ros.estimation.stage import EstimationStage
from respiration_ros.pipeline import Settings


def test_an_attendant_is_not_remembered_once_the_camera_has_stopped():
    stage = EstimationStage(Settings())
    stage.follow(Subjects(10, (Subject(1, "bed"), Subject(2, role=Role.ATTENDANT))))
    assert stage.silence(10.5, State.UNRELIABLE, "")[0].attendant_present
    (later,) = stage.silence(13, State.NO_IMAGE, "")
    assert (later.subject_id, later.zone, later.attendant_present) == (1, "bed", False)
