import pytest

from respiration_ros.core.records.box import Box
from respiration_ros.core.records.reasons import Visibility
from respiration_ros.core.records.subjects import Role
from respiration_ros.core.records.tracks import Ambiguity, Track, Tracks, TrackState

BODY = Box(0, 0, 10, 10)


@pytest.mark.parametrize(
    ("fields", "visibility"),
    [
        ({}, Visibility.CLEAR),
        ({"ambiguity": Ambiguity.INTRUDER}, Visibility.COVERED),
        ({"state": TrackState.HIDDEN}, Visibility.OUT_OF_SIGHT),
        ({"state": TrackState.HIDDEN, "changed_at": 5.0}, Visibility.CLEAR),
    ],
)
def test_visibility(fields, visibility):
    assert Track(1, key=1, chest=BODY, extent=BODY, **fields).visibility is visibility


def test_monitored_people_are_published_until_gone_and_attendants_only_in_sight():
    tracks = (
        Track(5, key=5, role=Role.ATTENDANT),
        Track(4, key=4, role=Role.ATTENDANT, state=TrackState.HIDDEN),
        Track(3, key=3, state=TrackState.GONE),
        Track(2, key=2, state=TrackState.HIDDEN),
        Track(0, key=1),
    )
    assert [subject.id for subject in Tracks(0, tracks).subjects.subjects] == [2, 5]
