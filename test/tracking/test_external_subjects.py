import pytest
from support.tracks import subjects_at

from respiration_ros.core.records.subjects import Subjects
from respiration_ros.core.records.tracks import TrackState
from respiration_ros.tracking.external_subjects import ExternalSubjects


@pytest.mark.parametrize(("x", "states"), [(25, []), (26, [TrackState.GONE])])
def test_only_a_subject_who_was_moving_is_reported_as_gone(x, states):
    foreign = ExternalSubjects()
    foreign.tracks(subjects_at(0, 20))
    foreign.tracks(subjects_at(1, x))
    assert [track.state for track in foreign.tracks(Subjects(2)).tracks] == states


def test_the_search_takes_its_time_and_starts_again_after_a_gap():
    foreign = ExternalSubjects()
    stamps = [*range(14), 16]
    assert [stamp for stamp in stamps if foreign.tracks(Subjects(stamp)).searched] == [12, 13]
