import pytest

from respiration_ros.core.records.reasons import View
from respiration_ros.core.records.subjects import Role
from respiration_ros.core.records.tracks import Track, Tracks
from respiration_ros.estimation.input_timeout import Outage
from respiration_ros.pipeline import Settings, State
from respiration_ros.stages import estimation_stage


def test_an_attendant_is_not_remembered_once_the_camera_has_stopped():
    stage = estimation_stage(Settings())
    stage.set_tracks(Tracks(10, (Track(1, "bed", key=1), Track(2, role=Role.ATTENDANT, key=2))))
    assert stage.report_outage(10.5, Outage.DETECTOR)[0].attendant_present
    (later,) = stage.report_outage(13, Outage.IMAGES)
    assert (later.subject_id, later.zone, later.attendant_present) == (1, "bed", False)


@pytest.mark.parametrize(
    ("view", "searched", "state"),
    [
        (View.GOOD, [""], State.NO_SUBJECT),
        (View.GOOD, ["bed"], State.WARMING_UP),
        (View.BLACK, [""], State.UNRELIABLE),
    ],
)
def test_nobody_is_reported_only_after_a_search_of_a_good_view(view, searched, state):
    (vitals,) = estimation_stage(Settings()).set_tracks(Tracks(0, (), view, frozenset(searched)))
    assert (vitals.subject_id, vitals.state, vitals.reason) == (0, state, view.value)
