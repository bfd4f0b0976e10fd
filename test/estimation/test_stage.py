from respiration_ros.core.reasons import Visibility
from respiration_ros.core.records import Role
from respiration_ros.core.tracks import Track, Tracks
from respiration_ros.pipeline import Settings
from respiration_ros.stages import estimation_stage


def test_an_attendant_is_not_remembered_once_the_camera_has_stopped():
    stage = estimation_stage(Settings())
    stage.follow(Tracks(10, (Track(1, "bed", key=1), Track(2, role=Role.ATTENDANT, key=2))))
    assert stage.silence(10.5, Visibility.DETECTOR_SILENT)[0].attendant_present
    (later,) = stage.silence(13, None)
    assert (later.subject_id, later.zone, later.attendant_present) == (1, "bed", False)
